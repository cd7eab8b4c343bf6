// A session in this process, as a worker would run it.
#include "proto/protocol.h"
#include "render_core/session.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {

std::string batch_header(const v1::CreateContext& context) {
  return {static_cast<char>(context.api()), static_cast<char>(context.debug()), 0, 0};
}

v1::CreateContext context_of_batch(const std::string& input) {
  const std::string header = input.substr(0, kBatchHeader) + std::string(kBatchHeader, '\0');
  v1::CreateContext context;
  context.set_context(1);
  context.set_api(static_cast<v1::Api>(static_cast<uint8_t>(header[0]) % 3));
  context.set_major(context.api() == v1::API_COMPATIBILITY ? 1 : 3);
  context.set_minor(2);
  context.set_debug((header[1] & 1) != 0);
  return context;
}

Messages session_of_batch(const std::string& input, uint32_t format) {
  Messages messages(6);
  messages[0].mutable_hello()->set_version(proto::kVersion);
  messages[0].mutable_hello()->add_features(proto::kVideoFeature);
  *messages[1].mutable_create_context() = context_of_batch(input);
  messages[1].mutable_create_context()->set_format(format);
  v1::CreateSurface& surface = *messages[2].mutable_create_surface();
  surface.set_surface(1);
  surface.set_format(format);
  surface.set_width(32);
  surface.set_height(32);
  surface.set_double_buffered(true);
  messages[3].mutable_bind()->set_context(1);
  messages[3].mutable_bind()->set_draw(1);
  messages[3].mutable_bind()->set_read(1);
  messages[4].mutable_batch()->set_context(1);
  messages[4].mutable_batch()->set_commands(input.substr(std::min(input.size(), kBatchHeader)));
  messages[5].mutable_swap_buffers()->set_surface(1);
  return messages;
}

v1::ServerMessage expect_readable(const render::OutgoingMessage& out) {
  v1::ServerMessage message;
  if (out.head.size() + out.tail.size() > proto::kMaxMessageBytes ||
      !message.ParseFromString(std::string(proto::as_text(out.head)) += proto::as_text(out.tail)))
    std::abort();
  return message;
}

bool run_session(render::Backend& backend, const Messages& messages,
                 const std::function<void(const v1::ServerMessage&)>& take) {
  const auto check = [&](const render::OutgoingMessage& out) {
    const v1::ServerMessage message = expect_readable(out);
    if (take) take(message);
  };
  render::Session session(backend, {.contexts = 3, .surfaces = 3, .surface_size = 70, .memory = 1 << 20},
                          check);
  try {
    for (const v1::ClientMessage& message : messages) session.handle(message);
    session.picture();
    session.finish();
    return true;
  } catch (const proto::ProtocolError&) {
    // These three end a session with a reason, as they should.
  } catch (const render::BackendError&) {
  } catch (const std::bad_alloc&) {
  }
  return false;
}

}  // namespace glrelay::fuzz
