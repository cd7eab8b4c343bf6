#include "recording/printer/session_printer.h"

#include "proto/wire/packed_batch.h"
#include "recording/analysis/plan.h"
#include "recording/printer/calls.h"

namespace glrelay::recording {
namespace {

using namespace proto;

PrintedCall describe_context(const v1::CreateContext& create) {
  PrintedCall call{"CreateContext",
                   {{"context", create.context()},
                    {"share", create.share()},
                    {"format", create.format()},
                    {"api", v1::Api_Name(create.api())},
                    {"major", create.major()},
                    {"minor", create.minor()}}};
  for (const auto& [name, set] : {std::pair{"debug", create.debug()},
                                  {"forward_compatible", create.forward_compatible()},
                                  {"robust_access", create.robust_access()},
                                  {"lose_on_reset", create.lose_on_reset()},
                                  {"no_error", create.no_error()},
                                  {"no_flush_on_release", create.no_flush_on_release()}}) {
    if (set) call.arguments.push_back({name, true});
  }
  return call;
}

PrintedCall describe_message(const v1::ClientMessage& message) {
  using Message = v1::ClientMessage;
  switch (message.kind_case()) {
    case Message::kHello:
      return {"Hello", {{"version", message.hello().version()}, {"program", message.hello().program(), true}}};
    case Message::kCreateContext: return describe_context(message.create_context());
    case Message::kDestroyContext:
      return {"DestroyContext", {{"context", message.destroy_context().context()}}};
    case Message::kCreateSurface: {
      const v1::CreateSurface& create = message.create_surface();
      return {"CreateSurface",
              {{"surface", create.surface()},
               {"format", create.format()},
               {"width", create.width()},
               {"height", create.height()},
               {"double_buffered", create.double_buffered()}}};
    }
    case Message::kResizeSurface: {
      const v1::ResizeSurface& resize = message.resize_surface();
      return {"ResizeSurface",
              {{"surface", resize.surface()}, {"width", resize.width()}, {"height", resize.height()}}};
    }
    case Message::kDestroySurface:
      return {"DestroySurface", {{"surface", message.destroy_surface().surface()}}};
    case Message::kBind:
      return {"Bind",
              {{"context", message.bind().context()},
               {"draw", message.bind().draw()},
               {"read", message.bind().read()}}};
    case Message::kSwapBuffers: return {"SwapBuffers", {{"surface", message.swap_buffers().surface()}}};
    case Message::kSkipFrame:
      return {"SkipFrame",
              {{"surface", message.skip_frame().surface()}, {"draws", message.skip_frame().draws()}}};
    case Message::kCreateImage: {
      const v1::CreateImage& create = message.create_image();
      return {"CreateImage",
              {{"image", create.image()},
               {"context", create.context()},
               {"target", create.target()},
               {"name", create.name()},
               {"level", create.level()},
               {"layer", create.layer()}}};
    }
    case Message::kDestroyImage: return {"DestroyImage", {{"image", message.destroy_image().image()}}};
    case Message::kReplayedMessages: return {"Replay", {{"messages", message.replayed_messages()}}};
    case Message::kRejoin: return {"Rejoin", {{"messages", message.rejoin().messages()}}};
    case Message::kPing: return {"Ping"};
    default: return {"unknown", {{"kind", message.kind_case()}}};
  }
}

}  // namespace

std::string SessionPrinter::line_of(const PrintedCall& call, uint32_t context) const {
  if (json_) return call.json({{"swaps", swaps_}, {"context", context}});
  return std::to_string(swaps_) + " " + (context != 0 ? std::to_string(context) : "-") + " " + call.text();
}

void SessionPrinter::print(const PrintedCall& call, uint32_t context) {
  if (is_within_limit() && !on_command) print_(line_of(call, context));
}

void SessionPrinter::command(uint32_t context, const Command& command) {
  const std::string* uniform = uniforms_.add(context, command);
  const auto line = [&] {
    PrintedCall call = describe_command(command);
    if (uniform != nullptr) call.arguments.push_back({"uniform", *uniform, true});
    return line_of(call, context);
  };
  if (is_within_limit()) on_command ? on_command(position_, command, line) : print_(line());
}

void SessionPrinter::message(const v1::ClientMessage& message) {
  // Any other message comes after all of the last one's commands.
  position_ = is_numbered(message) ? position_of(++messages_) : position_of(messages_, kLastCommand);
  if (message.has_create_context()) uniforms_.add(message.create_context());
  if (message.has_batch()) return batch(message.batch());
  print(describe_message(message));
  if (message.has_swap_buffers()) ++swaps_;
  if (message.has_destroy_context()) large_.erase(message.destroy_context().context());
}

void SessionPrinter::batch(const v1::Batch& batch) {
  try {
    const Bytes bytes = unpack_batch(as_bytes(batch.commands()), batch.lz4_size(), unpacked_);
    if (!batch.large()) return commands(batch.context(), bytes);
    const std::optional<Command> whole = large_[batch.context()].add(bytes);
    if (!whole) return;
    command(batch.context(), *whole);
  } catch (const ProtocolError& error) {
    print({"Batch", {}, error.what()}, batch.context());
  }
  large_.erase(batch.context());
}

void SessionPrinter::commands(uint32_t context, Bytes commands) {
  try {
    uint32_t number = 0;
    for (Reader batch(commands); batch.left() > 0;) {
      position_ = position_of(messages_, number++);
      command(context, next_command(batch));
    }
  } catch (const ProtocolError& error) {
    print({"Batch", {}, error.what()}, context);
  }
}

}  // namespace glrelay::recording
