// Conversions between the protocol's messages and the client's own types.
#pragma once

#include "client_lib/link/channel/answers.h"
#include "pixels/frames/frame_codec.h"
#include "proto/relay.pb.h"

namespace glrelay::client {

v1::ClientMessage hello_message(bool probe);
std::vector<PixelFormat> read_formats(const v1::Welcome& welcome);
ServerInfo read_welcome(const v1::Hello& hello, const v1::Welcome& welcome);
// Throws Error if the server has no such format.
uint32_t format_index(const ServerInfo& server, const PixelFormat& format);
void write_context_options(const ContextOptions& options, v1::CreateContext& create);
ContextInfo read_context_info(const v1::ContextInfo& info);
void write_commands(proto::Bytes commands, bool compress, v1::Batch& batch);
std::string refusal_text(const v1::SurfaceRefusal& refusal);
Notice read_notice(const v1::Notice& notice);
// `data` is the piece's, unpacked.
void append_reply(const v1::Reply& piece, proto::Bytes data, Reply& reply);

}  // namespace glrelay::client
