// The driver's debug messages that wait for a context's next reply. A driver may call back from any thread.
#pragma once

#include <mutex>
#include <utility>
#include <vector>

#include "proto/debug_message.h"
#include "proto/gl_types.h"

namespace glrelay::render {

class DebugMessages {
 public:
  void add(proto::DebugMessage message) {
    const std::lock_guard lock(mutex_);
    if (messages_.size() < kMaxWaiting) {
      messages_.push_back(std::move(message));
    } else if (messages_.size() == kMaxWaiting) {
      messages_.push_back(
          {GL_DEBUG_SOURCE_THIRD_PARTY, GL_DEBUG_TYPE_OTHER, 0, GL_DEBUG_SEVERITY_LOW,
           "glrelay: further messages were dropped; enable GL_DEBUG_OUTPUT_SYNCHRONOUS to get all"});
    }
  }

  std::vector<proto::DebugMessage> take() {
    const std::lock_guard lock(mutex_);
    return std::exchange(messages_, {});
  }

  size_t count() {
    const std::lock_guard lock(mutex_);
    return messages_.size();
  }

  void keep_first(size_t count) {
    const std::lock_guard lock(mutex_);
    if (count < messages_.size()) messages_.resize(count);
  }

 private:
  // A reply must fit in one message. Past this, the last one says that others were dropped.
  static constexpr size_t kMaxWaiting = 500;

  std::mutex mutex_;
  std::vector<proto::DebugMessage> messages_;
};

}  // namespace glrelay::render
