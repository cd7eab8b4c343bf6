// Records a session, from any thread. A recording holds one session, so each further one gets a file of its
// own.
#pragma once

#include <mutex>

#include "client_lib/link/messages.h"
#include "recording/writer.h"

namespace glrelay::client {

// Everything here throws recording::RecordingError.
class Recorder {
 public:
  Recorder(std::function<std::string()> next_path, v1::ClientMessage hello)
      : next_path_(std::move(next_path)), hello_(std::move(hello)) {}

  bool is_on() const { return next_path_ != nullptr; }

  void add(const v1::ClientMessage& message, const v1::ServerMessage& welcome) {
    const std::lock_guard lock(mutex_);
    // A process that only asks what the server offers takes no file.
    if (!writer_ && message.has_ping()) return;
    if (!writer_) start(welcome);
    writer_->add(message);
  }

  void add(const v1::ServerMessage& message) {
    const std::lock_guard lock(mutex_);
    if (writer_) writer_->add(message);
  }

  void finish() {
    const std::lock_guard lock(mutex_);
    if (writer_) writer_->finish();
  }

 private:
  void start(const v1::ServerMessage& welcome) {
    while (!writer_) writer_ = recording::RecordingWriter::create(next_path_());
    writer_->add(hello_);
    writer_->add(welcome);
  }

  const std::function<std::string()> next_path_;
  const v1::ClientMessage hello_;
  std::mutex mutex_;
  std::unique_ptr<recording::RecordingWriter> writer_;
};

}  // namespace glrelay::client
