// Packed and lent replies, as the program takes them in. An input is a list of Reply messages.
#include "client_lib/link/channel/mailboxes.h"
#include "pixels/frames/frame_message.h"
#include "proto/wire/byte_runs.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

constexpr size_t kOutputBytes = 4096;

// Any bytes, in any shape, have to come back as they were.
void check_round_trip(const v1::Reply& piece) {
  const pixels::PackedArray given = pixels::read_array(piece);
  pixels::ArrayPacker packer;
  pixels::ArrayUnpacker unpacker;
  const auto packing = piece.more() ? pixels::ArrayPacking::kLz4 : pixels::ArrayPacking::kZstd;
  if (!std::ranges::equal(unpacker.unpack(packer.pack(given.bytes, given.shape, packing)), given.bytes))
    std::abort();
}

}  // namespace

void run_replies(const std::string& input) try {
  client::Monitor monitor;
  client::Mailboxes mailboxes(monitor);
  mailboxes.open(0);
  const std::vector<std::byte> shared(kOutputBytes / 2);
  std::vector<std::byte> output(kOutputBytes);
  for (const v1::Reply& piece : split<v1::Reply>(input)) {
    check_round_trip(piece);
    v1::ServerMessage message;
    *message.mutable_reply() = piece;
    mailboxes.receive(message, std::span(shared).first(piece.shared_at() % shared.size()));
    if (!mailboxes.has_reply(0)) continue;
    client::Reply reply;
    mailboxes.wait_for_reply(0, reply);
    proto::Reader runs(reply);
    proto::read_runs(
        runs, output.size(),
        [&](uint64_t at, proto::Bytes bytes) { std::ranges::copy(bytes, output.data() + at); }, reply.lent);
  }
} catch (const proto::ProtocolError&) {
  // This ends the session with a reason, as it should.
}

std::vector<std::string> describe_replies(const std::string& input) {
  std::vector<std::string> lines;
  for (const v1::Reply& piece : split<v1::Reply>(input)) {
    lines.push_back(std::to_string(piece.data().size()) + " bytes for " + std::to_string(piece.size()) + ", " +
                    v1::Packing_Name(piece.packing()) + ", in words of " + std::to_string(piece.word()));
  }
  return lines;
}

std::vector<std::string> reply_seeds() {
  std::vector<std::string> seeds;
  std::string image(1200, '\0');
  for (size_t at = 0; at < image.size(); ++at) image[at] = static_cast<char>(at / 48 + at % 12 * 9);
  for (const pixels::ArrayShape shape : {pixels::ArrayShape{}, {1, 3, 48}, {2, 6, 0}, {4, 4, 48}}) {
    for (const pixels::ArrayPacking packing :
         {pixels::ArrayPacking::kNone, pixels::ArrayPacking::kLz4, pixels::ArrayPacking::kZstd}) {
      const bool is_lent = packing == pixels::ArrayPacking::kNone;
      proto::Writer data;
      proto::RunWriter(data, is_lent).add(8, proto::as_bytes(image));
      pixels::ArrayPacker packer;
      const pixels::PackedArray packed = packer.pack(data.view(), shape, packing);
      v1::Reply reply;
      pixels::describe_array(packed, reply);
      reply.set_data(proto::as_text(packed.bytes));
      reply.set_shared_at(is_lent ? image.size() + 8 : 0);
      seeds.push_back(join(std::vector{reply}));
    }
  }
  return seeds;
}

}  // namespace glrelay::fuzz
