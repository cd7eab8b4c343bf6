// A frame's pixels, and the two ways of getting them to an X server.
#pragma once

#include "client_lib/fronts/windows/x11/x_segment.h"

namespace glrelay::windows {

struct Target {
  xcb_connection_t* connection;
  xcb_drawable_t drawable;
  xcb_gcontext_t gc;
  uint8_t depth;
};

class XImageBuffer {
 public:
  // All zeros, in memory that the X server shares if it can. Throws Error.
  XImageBuffer(std::shared_ptr<FrameConnection> connection, Size size);
  // A frame that stays where the server has put it. The segment is attached.
  XImageBuffer(std::shared_ptr<const XSegment> segment, client::Loan frame)
      : size_(frame->size), segment_(segment->id()), lender_(std::move(segment)), lent_(std::move(frame)) {}
  XImageBuffer(const XImageBuffer&) = delete;
  XImageBuffer& operator=(const XImageBuffer&) = delete;
  ~XImageBuffer();

  Size size() const { return size_; }
  const uint32_t* pixels() const { return lent_ ? lent_->pixels : pixels_; }
  bool is_mapped() const { return !lent_ || lent_->is_mapped(); }
  // Null for a lent frame.
  uint32_t* writable() const { return pixels_; }
  bool is_shared() const { return segment_ != 0; }
  // From a job of the connection. The X server may go on reading until it has answered a later request.
  void put(const Target& target, Rectangle area) const;
  // On any connection, without an error for its owner to see. The area has to be inside the image.
  void send(const Target& target, Rectangle area) const;

 private:
  size_t bytes() const { return size_t{4} * size_.width * size_.height; }
  void map(int file);

  std::shared_ptr<FrameConnection> connection_;
  Size size_;
  uint32_t* pixels_ = nullptr;
  uint32_t segment_ = 0;
  std::shared_ptr<const XSegment> lender_;
  client::Loan lent_;
};

}  // namespace glrelay::windows
