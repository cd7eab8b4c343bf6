#include "render_core/message_output.h"

#include "proto/protocol.h"

namespace glrelay::render {

void MessageOutput::reply(uint32_t context, proto::Bytes data, bool no_error,
                          const std::vector<DebugMessage>& debug) {
  v1::Reply& reply = *reply_.mutable_reply();
  do {
    const proto::Bytes piece = data.first(std::min(data.size(), proto::kChunkBytes));
    data = data.subspan(piece.size());
    reply.Clear();
    reply.set_context(context);
    reply.mutable_data()->assign(proto::as_text(piece));
    reply.set_more(!data.empty());
    reply.set_no_error(no_error);
    for (size_t i = 0; i < debug.size() && data.empty(); ++i) {
      v1::DebugMessage& message = *reply.add_debug();
      message.set_source(debug[i].source);
      message.set_type(debug[i].type);
      message.set_id(debug[i].id);
      message.set_severity(debug[i].severity);
      message.set_text(debug[i].text);
    }
    send_(reply_);
  } while (!data.empty());
}

void MessageOutput::frame(uint32_t surface, uint32_t width, uint32_t height, const proto::Patch& patch,
                          bool swap) {
  v1::Frame& frame = *frame_.mutable_frame();
  frame.Clear();
  frame.set_surface(surface);
  frame.set_width(width);
  frame.set_height(height);
  for (const proto::Rectangle& area : patch.rectangles) {
    for (const uint32_t number : {area.x, area.y, area.width, area.height}) frame.add_rectangles(number);
  }
  frame.set_codec(static_cast<v1::Codec>(patch.codec));
  frame.mutable_pixels()->assign(proto::as_text(patch.pixels));
  frame.set_more(patch.more);
  frame.set_swap(swap);
  send_(frame_);
}

}  // namespace glrelay::render
