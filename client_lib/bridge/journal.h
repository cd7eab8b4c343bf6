// All that a session has sent, with its effects, as a recording in a file that has no name.
#pragma once

#include "recording/contents.h"
#include "recording/writer.h"

namespace glrelay::client {

// Everything here throws recording::RecordingError, and the journal is of no use after that.
class Journal {
 public:
  Journal(const std::string& folder, uint64_t limit);

  template <class Message>
  void add(const Message& message) {
    writer_->add(message);
    if (writer_->bytes() > limit_)
      throw recording::RecordingError("the journal has reached its limit (--journal-size)");
  }

  // What it holds now. That stays readable whatever becomes of the journal.
  std::unique_ptr<recording::Recording> open();

 private:
  uint64_t limit_;
  int descriptor_;
  std::unique_ptr<recording::RecordingWriter> writer_;
};

}  // namespace glrelay::client
