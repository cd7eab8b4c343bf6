// What `glrelay compare` has found, as a page with its pictures in a folder, and as lines.
#pragma once

#include "cli/compare/answers.h"
#include "pixels/frames/picture.h"

namespace glrelay::cli {

// Everything here throws std::runtime_error.
class Report {
 public:
  // Refuses a folder that has a page or a picture of these names from anywhere else.
  explicit Report(std::string folder);

  void add_frames(uint64_t number, const pixels::Picture& one, const pixels::Picture& other);
  bool are_alike() const { return different_frames_ == 0 && !call && endings[0].empty() && endings[1].empty(); }
  // Writes the page, and prints the lines.
  void finish(const std::string& recording);

  std::array<std::string, 2> servers;
  // Why a server has not come to the end.
  std::array<std::string, 2> endings;
  std::optional<CallDifference> call;

 private:
  struct ShownFrame {
    uint64_t number;
    std::string about;
  };

  void remove_earlier();
  std::string page(const std::string& recording, const std::string& verdict) const;

  const std::string folder_;
  bool has_removed_earlier_ = false;
  uint64_t frames_ = 0;
  uint64_t different_frames_ = 0;
  std::vector<ShownFrame> shown_;
};

}  // namespace glrelay::cli
