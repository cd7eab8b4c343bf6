// Records a session, from any thread. A recording holds one session, so each further one gets a file of its
// own.
#pragma once

#include <mutex>

#include "client_lib/link/channel/messages.h"
#include "client_lib/link/saving/outputs.h"
#include "recording/writer.h"

namespace glrelay::client {

// Everything here throws std::runtime_error.
class Recorder {
 public:
  Recorder(RecordingOutput output, v1::ClientMessage hello)
      : output_(std::move(output)), hello_(std::move(hello)) {}

  bool is_on() const { return output_.next_file != nullptr; }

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
    recording::RecordingFile file = output_.next_file();
    hello_.mutable_hello()->set_run(output_.run);
    hello_.mutable_hello()->set_is_further_session(file.is_further_session);
    writer_ = std::make_unique<recording::RecordingWriter>(std::move(file));
    writer_->add(hello_);
    writer_->add(welcome);
  }

  const RecordingOutput output_;
  v1::ClientMessage hello_;
  std::mutex mutex_;
  std::unique_ptr<recording::RecordingWriter> writer_;
};

}  // namespace glrelay::client
