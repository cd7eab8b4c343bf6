// A session's shared frames as the X server knows them. All windows of a connection have the same segment.
#pragma once

#include "client_lib/fronts/windows/x11/frame_connection.h"
#include "client_lib/link/frames/shared_frames.h"

namespace glrelay::windows {

class XSegment {
 public:
  // It begins to attach the memory, and does not wait for that.
  static std::shared_ptr<XSegment> of(const std::shared_ptr<FrameConnection>& connection,
                                      const std::shared_ptr<const client::SharedFrames>& memory);
  XSegment(std::shared_ptr<FrameConnection> connection, std::shared_ptr<const client::SharedFrames> memory)
      : connection_(std::move(connection)), memory_(std::move(memory)) {}
  XSegment(const XSegment&) = delete;
  XSegment& operator=(const XSegment&) = delete;
  ~XSegment();

  bool is_of(const client::LentFrame& frame) const { return frame.memory == memory_; }
  // Zero until the X server has said that it has the memory.
  uint32_t id() const { return id_; }

 private:
  const std::shared_ptr<FrameConnection> connection_;
  const std::shared_ptr<const client::SharedFrames> memory_;
  std::atomic<uint32_t> id_ = 0;
};

}  // namespace glrelay::windows
