// What a swap asks of the server's encoder, given the user's choice and what the link can carry.
#pragma once

#include <glrelay/glrelay.h>

#include "pixels/frames/frame_codec.h"
#include "proto/relay.pb.h"

namespace glrelay::client {

struct CodecChoice {
  Codec codec;
  bool measures_error;
  bool samples_error;

  // `is_only_shown`: the frame goes to a presenter, and is neither saved nor recorded.
  void ask(bool is_only_shown, const pixels::CodecPolicy& link, v1::SwapBuffers& swap) const {
    swap.set_fast_link(link.fast_link);
    if (!is_only_shown || codec == Codec::kLossless) {
      // No frame is this large, but the server now knows that compressing hard is worth its time.
      if (link.budget != 0) swap.set_byte_budget(UINT32_MAX);
      return;
    }
    swap.set_byte_budget(link.budget);
    swap.set_unpacking_time(static_cast<uint32_t>(1e6 * std::min(link.unpacking_time, 1.0)));
    swap.set_always_jpeg(codec == Codec::kJpeg);
    swap.set_always_video(codec == Codec::kVideo);
    swap.set_measure_error(measures_error);
    swap.set_sample_error(samples_error);
  }
};

}  // namespace glrelay::client
