// The disk cache, and a client that starts from it. A fuzzer can guess neither keys nor checksums, so an input
// changes the entries of a file that the client has written itself. One with an odd size is the file, or its
// one block, instead.
#include <filesystem>
#include <fstream>

#include "os/local_sockets.h"
#include "proto/content_hash.h"
#include "tests/fuzz/client/lying_server.h"
#include "tests/fuzz/client/steps.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

struct Entry {
  uint64_t key;
  uint32_t error;
  std::optional<std::string> reply;
};

struct EntryChange {
  uint8_t entry;
  uint8_t how;
  uint16_t where;
  uint32_t value;
};

// Each step makes a context, so an input runs only a share of them.
constexpr size_t kShares = 8;

void run_steps(size_t first, size_t stride) {
  liar = {&checking_backend(), nullptr, abort_if_marked};
  with_program(Codec::kLossless, [&](Program& program) {
    for (size_t i = first; i < client_steps().size(); i += stride) program.take(client_steps()[i], 1);
  });
}

class CacheFile {
 public:
  CacheFile() {
    setenv("GLRELAY_CACHE", folder_.path().c_str(), 1);
    run_steps(0, 1);
    path_ = std::filesystem::directory_iterator(folder_.path())->path();
    std::ifstream file(path_, std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(file), {});
    for (proto::Reader blocks(proto::as_bytes(bytes)); blocks.left() > 0;) {
      blocks.get<uint64_t>();
      for (proto::Reader in(proto::as_bytes(blocks.text())); in.left() > 0; in.bytes(0)) {
        Entry& entry = entries.emplace_back(Entry{in.get<uint64_t>(), in.get<uint32_t>(), {}});
        if (const auto size = in.get<uint32_t>(); size != UINT32_MAX)
          entry.reply = proto::as_text(in.bytes(size));
      }
    }
    // Those with a reply are the ones that the client goes on to parse.
    std::ranges::sort(entries, {}, [](const Entry& entry) { return std::pair(!entry.reply, entry.reply); });
  }
  CacheFile(const CacheFile&) = delete;
  CacheFile& operator=(const CacheFile&) = delete;
  ~CacheFile() { unlink(path_.c_str()); }

  void write(std::string_view bytes) const { std::ofstream(path_, std::ios::binary) << bytes; }

  void write_block(proto::Bytes body) const {
    const uint64_t seed = std::stoull(path_.substr(path_.rfind('-') + 1));
    proto::Writer block;
    block.put(proto::content_hash(body.data(), body.size(), {seed}).low);
    block.text(proto::as_text(body));
    write(proto::as_text(block.view()));
  }

  std::vector<Entry> entries;

 private:
  os::PrivateFolder folder_;
  std::string path_;
};

void apply(EntryChange change, std::vector<Entry>& entries) {
  Entry& entry = entries[change.entry % entries.size()];
  std::string reply = entry.reply.value_or("");
  switch (change.how % 5) {
    case 0: return void(entry.error = change.value);
    case 1: return void(entry.reply = entries[change.where % entries.size()].reply);
    case 2: reply.resize(change.where % 512); break;
    default:
      if (reply.size() >= 4) std::memcpy(&reply[change.where % (reply.size() / 4) * 4], &change.value, 4);
  }
  entry.reply = reply;
}

}  // namespace

void run_cache(const std::string& input) {
  static const CacheFile file;
  std::vector<Entry> entries = file.entries;
  for (proto::Reader in(proto::as_bytes(input)); in.left() >= sizeof(EntryChange);)
    apply(in.get<EntryChange>(), entries);
  proto::Writer body;
  for (const Entry& entry : entries) {
    body.put(entry.key, entry.error);
    entry.reply ? body.text(*entry.reply) : body.put(UINT32_MAX);
  }
  body.pad();
  input.size() % 4 == 1 ? file.write(input)
                        : file.write_block(input.size() % 4 == 3 ? proto::as_bytes(input) : body.view());
  run_steps(input.empty() ? 0 : static_cast<uint8_t>(input.back()) % kShares, kShares);
}

}  // namespace glrelay::fuzz
