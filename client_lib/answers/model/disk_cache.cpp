#include "client_lib/answers/model/disk_cache.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <filesystem>

#include "os/amounts.h"
#include "os/descriptor.h"
#include "os/whole_file.h"
#include "proto/content_hash.h"
#include "proto/wire/writer.h"

namespace glrelay::client {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kPrefix = "facts-";
constexpr uint32_t kNoReply = UINT32_MAX;

uint64_t checksum(proto::Bytes bytes, uint64_t seed) {
  return proto::content_hash(bytes.data(), bytes.size(), {seed}).low;
}

// Owns nothing unless it is a plain file of this user's.
os::Descriptor open_own(const std::string& path, int flags, uint64_t& size) {
  os::Descriptor file(open(path.c_str(), flags | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0600));
  struct stat status {};
  if (!file || fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_uid != geteuid())
    return os::Descriptor();
  size = status.st_size;
  return file;
}

// Writing past the process's limit would end it with a signal.
bool may_reach(uint64_t size) {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 && size <= limit.rlim_cur;
}

}  // namespace

DiskCache::DiskCache(const std::string& folder, const std::string& identity)
    : folder_(folder),
      seed_(checksum(proto::as_bytes(identity), 0)),
      path_(folder + "/" + std::string(kPrefix) + std::to_string(seed_)) {}

std::vector<DiskCache::Entry> DiskCache::load() {
  uint64_t size = 0;
  const os::Descriptor file = open_own(path_, O_RDONLY, size);
  std::string bytes(std::min(size, 2 * kMaxFileBytes), '\0');
  if (!file) return {};
  bytes.resize(std::max<ssize_t>(0, TEMP_FAILURE_RETRY(read(file.get(), bytes.data(), bytes.size()))));
  futimens(file.get(), nullptr);
  std::vector<Entry> entries;
  try {
    for (proto::Reader blocks(proto::as_bytes(bytes)); blocks.left() > 0;) {
      const auto expected = blocks.get<uint64_t>();
      const proto::Bytes block = proto::as_bytes(blocks.text());
      if (checksum(block, seed_) != expected) throw proto::ProtocolError("damaged");
      for (proto::Reader in(block); in.left() > 0;) {
        Entry entry{in.get<uint64_t>(), in.get<uint32_t>(), nullptr};
        if (const auto length = in.get<uint32_t>(); length != kNoReply)
          entry.reply = std::make_shared<std::string>(proto::as_text(in.bytes(length)));
        in.bytes(0);  // The padding.
        entries.push_back(std::move(entry));
      }
    }
  } catch (const proto::ProtocolError&) {
    is_damaged_ = true;
  }
  return entries;
}

std::string DiskCache::make_block(std::span<const Entry> entries) const {
  proto::Writer body;
  for (const auto& [key, error, reply] : entries) {
    if (body.size() + (reply ? reply->size() : 0) > kMaxFileBytes / 2) continue;
    body.put(key, error);
    reply ? body.text(*reply) : body.put(kNoReply);
  }
  body.pad();
  proto::Writer block;
  block.put(checksum(body.view(), seed_));
  block.text(proto::as_text(body.view()));
  return std::string(proto::as_text(block.view()));
}

void DiskCache::prepare_folder() const {
  std::error_code error;
  if (fs::exists(path_, error)) return;
  if (fs::create_directories(folder_, error)) fs::permissions(folder_, fs::perms::owner_all, error);
  std::vector<std::pair<fs::file_time_type, fs::path>> files;
  for (fs::directory_iterator at(folder_, error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    std::error_code gone;
    // The folder may hold a user's own files too.
    const std::string name =
        at->path().extension() == ".partial" ? at->path().stem().stem() : at->path().filename();
    if (name.starts_with(kPrefix) && os::parse_count(name.substr(kPrefix.size())) > UINT32_MAX)
      files.emplace_back(at->last_write_time(gone), at->path());
  }
  std::ranges::sort(files, std::greater());
  for (size_t i = kMaxFiles - 1; i < files.size(); ++i) fs::remove(files[i].second, error);
}

bool DiskCache::append(std::span<const Entry> entries) {
  prepare_folder();
  const std::string block = make_block(entries);
  uint64_t size = 0;
  const os::Descriptor file = open_own(path_, O_WRONLY | O_CREAT | O_APPEND, size);
  if (!file || !may_reach(size + block.size())) return true;
  if (is_damaged_ || size + block.size() > kMaxFileBytes) return false;
  // One write, so that the blocks of several processes do not mix.
  is_damaged_ = TEMP_FAILURE_RETRY(write(file.get(), block.data(), block.size())) != std::ssize(block);
  return true;
}

void DiskCache::replace(std::span<const Entry> entries) {
  const std::string block = make_block(entries);
  try {
    if (may_reach(block.size())) os::replace_file(path_, block);
    is_damaged_ = false;
  } catch (const std::runtime_error&) {
    remove();
  }
}

void DiskCache::remove() const { unlink(path_.c_str()); }

}  // namespace glrelay::client
