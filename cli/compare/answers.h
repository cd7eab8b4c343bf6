// Finds the first command of a recording to which two servers give different errors or answers.
#pragma once

#include <mutex>
#include <optional>

#include "proto/steps.h"
#include "recording/reader.h"

namespace glrelay::cli {

struct CallDifference {
  // As `dump` prints it.
  std::string call;
  // What each server has given.
  std::array<std::string, 2> given;
};

class AnswerComparison {
 public:
  // From each server's own thread.
  void add(size_t server, const v1::ServerMessage& message);
  // With `are_whole` false, a command that only one has answered does not count. Throws
  // recording::RecordingError.
  std::optional<CallDifference> first_difference(const recording::Recording& recording, bool are_whole) const;

 private:
  // For each server, nothing until it has given one.
  using Pair = std::array<std::optional<std::string>, 2>;
  enum Kind { kError, kReply };

  void note(size_t server, proto::Position position, Kind kind, std::string value);

  std::mutex mutex_;
  // Those that are alike are forgotten.
  std::map<std::pair<proto::Position, Kind>, Pair> open_;
  std::array<std::string, 2> arriving_;
  // How far each is known to have come.
  std::array<proto::Position, 2> reached_{};
};

}  // namespace glrelay::cli
