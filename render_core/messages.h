// render_core's own types, from and to the messages that describe them.
#pragma once

#include "pixels/frames/frame_codec.h"
#include "proto/relay.pb.h"
#include "render_core/driver/context_description.h"

namespace glrelay::render {

// Throws BackendError.
ContextRequest read_request(const v1::CreateContext& create);
void write_description(const ContextDescription& about, v1::ContextInfo& info);
void write_format(const PixelFormat& format, v1::PixelFormat& out);
// All that a back end knows of itself. The sandbox and the machine's device files are the worker's to add.
v1::Driver describe_driver(const BackendTraits& traits);
// What a client's features allow, and then with what it asks for in a swap.
pixels::CodecPolicy read_policy(const v1::Hello& hello);
pixels::CodecPolicy read_policy(const v1::SwapBuffers& swap, pixels::CodecPolicy allowed);

}  // namespace glrelay::render
