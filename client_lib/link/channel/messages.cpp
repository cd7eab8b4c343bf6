#include "client_lib/link/channel/messages.h"

#include <lz4.h>
#include <unistd.h>
#include <filesystem>

#include "os/printable.h"
#include "proto/command_table.h"
#include "proto/driver_variables.h"
#include "proto/protocol.h"
#include "proto/vertices/vertex_arrays.h"

namespace glrelay::client {

namespace {

int small(uint32_t value) { return static_cast<int>(std::min(value, proto::kMaxSurfaceSize)); }

// As Mesa finds it, so that its work-arounds apply. A Windows program under Wine has a path with backslashes.
std::string program_name() {
  for (const char* variable : {"MESA_DRICONF_EXECUTABLE_OVERRIDE", "MESA_PROCESS_NAME"}) {
    if (const char* name = std::getenv(variable)) return name;
  }
  std::error_code unknown;
  const std::string file = std::filesystem::read_symlink("/proc/self/exe", unknown);
  // Some programs write their arguments after their path.
  const std::string_view invoked = program_invocation_name;
  const std::string_view path = !file.empty() && invoked.starts_with(file) ? file : invoked;
  return std::string(path.substr(path.find_last_of("/\\") + 1));
}

}  // namespace

v1::ClientMessage hello_message(bool probe) {
  static const std::string& name = *new std::string(program_name());
  v1::ClientMessage message;
  v1::Hello& hello = *message.mutable_hello();
  hello.set_version(proto::kVersion);
  // A protobuf string has to be UTF-8, which a file name need not be.
  hello.set_program(os::printable(name, 64));
  for (const char* feature : proto::kFeatures) hello.add_features(feature);
  hello.set_probe(probe);
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
    if (proto::is_session_variable(*entry)) hello.add_variables(*entry);
  }
  return message;
}

std::vector<PixelFormat> read_formats(const v1::Welcome& welcome) {
  std::vector<PixelFormat> formats;
  for (const v1::PixelFormat& format : welcome.formats()) {
    formats.push_back({small(format.alpha_bits()), small(format.depth_bits()), small(format.stencil_bits()),
                       small(format.accum_bits()), small(format.samples()), format.srgb()});
  }
  return formats;
}

ServerInfo read_welcome(const v1::Hello& hello, const v1::Welcome& welcome) {
  if (welcome.version() != proto::kVersion) {
    throw proto::ProtocolError("it speaks protocol version " + std::to_string(welcome.version()) +
                               ", and this client " + std::to_string(proto::kVersion) +
                               "; upgrade the older of the two");
  }
  for (const std::string& feature : hello.features()) {
    // That one depends on the driver.
    if (feature != proto::kImagesFeature && !proto::has_feature(welcome, feature))
      throw proto::ProtocolError("its glrelay is too old for this client; upgrade the server first");
  }
  return {welcome.backend(), read_formats(welcome), small(welcome.max_surface_size()), welcome.has_gles(),
          welcome.has_robustness()};
}

uint32_t format_index(const ServerInfo& server, const PixelFormat& format) {
  const auto found = std::ranges::find(server.formats, format);
  if (found == server.formats.end())
    throw Error("the server has no such pixel format; see ServerInfo::formats");
  return static_cast<uint32_t>(found - server.formats.begin());
}

void write_context_options(const ContextOptions& options, v1::CreateContext& create) {
  create.set_api(static_cast<v1::Api>(options.api));
  create.set_major(options.major);
  create.set_minor(options.minor);
  create.set_debug(options.debug);
  create.set_forward_compatible(options.forward_compatible);
  create.set_robust_access(options.robust_access);
  create.set_lose_on_reset(options.lose_on_reset);
  create.set_no_error(options.no_error);
  create.set_no_flush_on_release(!options.flushes_on_release);
}

ContextInfo read_context_info(const v1::ContextInfo& info) {
  ContextInfo result{info.context(),
                     static_cast<Api>(info.api()),
                     info.vendor(),
                     "glrelay (" + info.renderer() + ")",
                     info.version(),
                     {},
                     {info.known_state().begin(), info.known_state().end()},
                     std::min<uint32_t>(info.vertex_attribs(), proto::kSlotCount - proto::kAttrib0),
                     std::min<uint32_t>(info.texture_coords(), proto::kAttrib0 - proto::kTexCoord0)};
  for (const auto& [name, value] : info.constants()) result.constants[name] = value;
  result.initial_state = info.initial_state();
  result.driver_id = info.driver_id();
  // A newer server may relay extensions whose commands this client cannot send.
  std::ranges::copy_if(info.extensions(), std::back_inserter(result.extensions), proto::is_relayed_extension);
  return result;
}

void write_commands(proto::Bytes commands, bool compress, v1::Batch& batch) {
  std::string& out = *batch.mutable_commands();
  const auto size = static_cast<int>(commands.size());
  int packed = 0;
  if (compress && size >= 512) {
    out.resize(size - size / 16);  // LZ4 gives up if it cannot save this much.
    packed =
        LZ4_compress_default(proto::as_text(commands).data(), out.data(), size, static_cast<int>(out.size()));
  }
  batch.set_lz4_size(packed > 0 ? size : 0);
  if (packed > 0) return out.resize(packed);
  out.assign(proto::as_text(commands));
}

std::string refusal_text(const v1::SurfaceRefusal& refusal) {
  return "the server cannot make a surface of " + std::to_string(refusal.width()) + "x" +
         std::to_string(refusal.height()) + ": " + os::printable(refusal.reason());
}

Notice read_notice(const v1::Notice& notice) {
  return {notice.batches(),
          notice.error(),
          {notice.signaled_fences().begin(), notice.signaled_fences().end()},
          {notice.query_results().begin(), notice.query_results().end()}};
}

void append_reply(const v1::Reply& piece, proto::Bytes data, Reply& reply) {
  if (piece.packing() != v1::PACKING_NONE && reply.data.size() + data.size() > proto::kMaxPackedReplyBytes)
    throw proto::ProtocolError("it has packed too much of a reply");
  reply.data += proto::as_text(data);
  reply.no_error = piece.no_error();
  reply.stretch_error = piece.stretch_error();
  reply.outside_begin_end = piece.outside_begin_end();
  for (const v1::DebugMessage& message : piece.debug()) {
    reply.debug.push_back({message.source(), message.type(), message.id(), message.severity(), message.text()});
  }
}

}  // namespace glrelay::client
