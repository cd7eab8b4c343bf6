// What a swap asks of the server's encoder, given the user's choice and what the link can carry.
#pragma once

#include <glrelay/glrelay.h>

#include "proto/frames/frame_codec.h"
#include "proto/relay.pb.h"

namespace glrelay::client {

// `is_only_shown`: the frame goes to a presenter, and is neither saved nor recorded.
inline void choose_codec(const Options& options, bool is_only_shown, const proto::CodecPolicy& link,
                         v1::SwapBuffers& swap) {
  swap.set_fast_link(link.fast_link);
  if (!is_only_shown || options.codec == Codec::kLossless) return;
  swap.set_byte_budget(link.budget);
  swap.set_always_jpeg(options.codec == Codec::kJpeg);
  swap.set_measure_error(options.check);
}

}  // namespace glrelay::client
