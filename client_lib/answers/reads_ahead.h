// A program that reads several images of one state does so in every step, so the first read asks for those that
// followed it last time. A guess is used only if the program then makes the very commands that the server has
// run for it, and nothing else that could change a pixel. A wrong guess thus costs bytes, and never a wrong
// value.
#pragma once

#include <unordered_map>

#include "client_lib/answers/model/context_model.h"

namespace glrelay::client {

class ReadsAhead {
 public:
  explicit ReadsAhead(ContextModel& model) : model_(model), stream_(model.stream) {}

  // For each read into the program's memory, before it is queued. Returns its reply, if that has been asked
  // for.
  std::optional<Reply> begin(proto::Opcode opcode, proto::Bytes parameters);
  // If it has been queued all the same: waits for its reply.
  proto::Reader wait();
  // It has given the program so many bytes.
  void end(uint64_t bytes) { series_.bytes += bytes; }

 private:
  // Each is a read, behind the commands that have prepared it.
  using Steps = std::vector<std::string>;

  // What has followed a first read.
  struct Habit {
    Steps steps;
    uint32_t times_in_a_row = 0;
    // It doubles with each guess that is wasted.
    uint32_t times_needed = 1;
  };

  // Reads that have nothing but preparation between them.
  struct Series {
    std::string key;
    Steps steps = {};
    uint64_t bytes = 0;
    Steps guessed = {};
    size_t guesses_used = 0;
    std::shared_ptr<std::deque<Reply>> replies = nullptr;
  };

  std::optional<std::string> preparation() const;
  void start_series(const std::string& read);

  ContextModel& model_;
  CommandStream& stream_;
  std::unordered_map<std::string, Habit> habits_;
  Series series_;
  // As of the last read that was sent. The batches are those of other contexts.
  Link::Activity activity_{};
};

}  // namespace glrelay::client
