// The reader of recordings, and the printer behind it. A fuzzer cannot guess checksums, so the input's first
// byte says how much of the file is made for it.
#include <sys/mman.h>
#include <zstd.h>

#include "proto/wire/writer.h"
#include "recording/contents.h"
#include "recording/history/cut.h"
#include "recording/printer/session_printer.h"
#include "recording/reader.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

using namespace proto;
using namespace recording;

enum Layer { kWholeFile, kBlock, kRecords, kRecordsAndIndex, kLayers };

std::string file_of(const std::string& input) {
  const int layer = input.empty() ? kWholeFile : static_cast<uint8_t>(input[0]) % kLayers;
  std::string rest = input.substr(input.empty() ? 0 : 1);
  if (layer == kWholeFile) return rest;
  std::string block = rest;
  if (layer != kBlock) {
    block.resize(ZSTD_compressBound(rest.size()));
    block.resize(ZSTD_compress(block.data(), block.size(), rest.data(), rest.size(), -5));
  }
  Writer out;
  const BlockHeader header = BlockHeader::of(BlockKind::kRecords, as_bytes(block), 0);
  out.put(RecordingHeader{}, header);
  out.more_bytes(as_bytes(block));
  if (layer == kRecordsAndIndex) {
    const BlockHeader index = BlockHeader::of(BlockKind::kIndex, as_bytes(rest), header.checksum);
    out.more_bytes(std::as_bytes(std::span(&index, 1)));
    out.more_bytes(as_bytes(rest));
  }
  return std::string(as_text(out.view()));
}

}  // namespace

std::string recording_seed(const Messages& messages) {
  Writer out;
  for (const v1::ClientMessage& message : messages) {
    out.put(RecordKind::kClient, static_cast<uint32_t>(message.ByteSizeLong()));
    out.bytes(as_bytes(message.SerializeAsString()));
  }
  out.pad();
  return std::string(1, kRecords) += as_text(out.view());
}

void read_recording(const std::string& input, const std::function<void(const std::string&)>& print) {
  const os::Descriptor memory(memfd_create("recording", 0));
  const std::string file = file_of(input);
  if (write(memory.get(), file.data(), file.size()) != std::ssize(file)) std::abort();
  const auto print_line = [&](const std::string& line) {
    if (!std::ranges::all_of(line, [](char c) { return c >= ' ' && c <= '~'; })) std::abort();
    print(line);
  };
  try {
    const Recording recording("/proc/self/fd/" + std::to_string(memory.get()));
    recording.frames();
    const Contents contents(recording);
    std::vector<Position> shown;
    for (const FrameInfo& frame : contents.plain_frames) shown.push_back(frame.position);
    std::ranges::sort(shown);
    Plan plan = contents.trace.plan_frames(shown);
    Cut cut([&](const auto& take) { recording.read(take, [](const v1::ServerMessage&) {}); }, contents.trace,
            plan, contents.trace.known_messages(), input.size() % 3 == 0);
    SessionPrinter printer(input.size() % 2 == 0, print_line);
    recording.read(
        [&](v1::ClientMessage& message) {
          printer.message(message);
          plan.apply(message);
          return cut.apply(message, [](const v1::ClientMessage&) {}), true;
        },
        [](const v1::ServerMessage&) {});
  } catch (const RecordingError& error) {
    print_line(error.what());
  }
}

}  // namespace glrelay::fuzz
