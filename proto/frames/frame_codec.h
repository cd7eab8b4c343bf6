// What turns the frames of one surface into messages, and back. The server and the client know a codec only by
// these two interfaces.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "proto/frames/picture.h"
#include "proto/wire/reader.h"

namespace glrelay::proto {

// The values of relay.proto's Codec.
enum class PatchFormat { kRaw = 0, kLz4 = 1, kJpeg = 2 };

// One message's worth of a frame.
struct Patch {
  std::span<const Rectangle> rectangles;
  PatchFormat format = PatchFormat::kRaw;
  Bytes pixels;
  bool more = false;

  bool is_lossy() const { return format == PatchFormat::kJpeg; }
};

// What the receiver has asked for.
struct CodecPolicy {
  // The bytes that a frame should take. Zero keeps every frame exact.
  uint64_t budget = 0;
  bool always_jpeg = false;
  // Copying is faster than compressing, except for very plain pictures.
  bool fast_link = false;
  bool keeps_alpha = false;
};

class FrameEncoder {
 public:
  using Emit = std::function<void(const Patch&)>;

  virtual ~FrameEncoder() = default;
  // Emits at least one patch. After a change of size, the receiver's picture starts again as zeros.
  virtual void encode(SharedPicture frame, const CodecPolicy& policy, const Emit& emit) = 0;
  // Whether the receiver has the last frame exactly.
  virtual bool is_exact() const = 0;
  // Sends about `budget` bytes of what is not exact yet, as a frame of its own.
  virtual void refine(uint64_t budget, const Emit& emit) = 0;
};

class FrameDecoder {
 public:
  virtual ~FrameDecoder() = default;
  // Throws ProtocolError, before it writes anything, if the patch does not fit the image.
  virtual void apply(const Patch& patch, MutableImageView image) = 0;
};

// The one place that names the codecs. The decoder takes every PatchFormat that an encoder can emit.
std::unique_ptr<FrameEncoder> make_frame_encoder();
std::unique_ptr<FrameDecoder> make_frame_decoder();

}  // namespace glrelay::proto
