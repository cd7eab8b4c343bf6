// The file that keeps the facts about one driver. It is a series of blocks, each with a checksum, to which
// several processes may append at once. Whatever goes wrong with it is ignored: it only ever saves time.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace glrelay::client {

class DiskCache {
 public:
  struct Entry {
    uint64_t key;
    uint32_t error;
    std::shared_ptr<const std::string> reply;
  };

  static constexpr uint64_t kMaxFileBytes = uint64_t{16} << 20;
  // In the folder. Those that have been used longest ago make way.
  static constexpr size_t kMaxFiles = 8;

  // `identity` is all that the facts depend on, and gives the file its name.
  DiskCache(const std::string& folder, const std::string& identity);

  // The entries of the blocks before the first damaged one.
  std::vector<Entry> load();
  // False if the file is damaged or full, and should be replaced.
  bool append(std::span<const Entry> entries);
  // With as many of these as fill half a file.
  void replace(std::span<const Entry> entries);
  void remove() const;

 private:
  std::string make_block(std::span<const Entry> entries) const;
  void prepare_folder() const;

  std::string folder_;
  uint64_t seed_;
  std::string path_;
  bool is_damaged_ = false;
};

}  // namespace glrelay::client
