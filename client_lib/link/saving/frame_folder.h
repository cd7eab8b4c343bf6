// A folder of frames: frame-000000.png and so on. A file in it names their origin, which is one recording or
// one run of a program, and frames of any other origin are refused.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace glrelay::client {

// Everything here throws std::runtime_error.
class FrameFolder {
 public:
  enum class Replace {
    kNothing,
    // The frames of another origin go.
    kOthers,
    // So do this origin's, unless another process is adding to them.
    kAll
  };

  // Makes the folder if need be. It counts as in use for as long as this object lives.
  FrameFolder(const std::string& folder, const std::string& origin, Replace replace);
  static std::string origin_of_run(uint64_t run);
  // From its file's name.
  static std::optional<uint64_t> frame_number(std::string_view name);

  // Under the first number that no process has taken.
  void add(std::string_view png);
  void put(uint64_t number, std::string_view png) const;
  bool has(uint64_t number) const;
  std::string path_of(uint64_t number) const;
  // With its frames, unless it holds anything else.
  void remove() const;
  // Removes the unfinished files of these frames, unless someone is still writing them.
  void tidy(const std::function<bool(uint64_t number)>& is_ours) const;

 private:
  void check_is_frame(const std::string& path) const;

  const std::string folder_;
  std::shared_ptr<void> in_use_;
  std::mutex mutex_;
  uint64_t next_ = 0;
};

}  // namespace glrelay::client
