#include "recording/printer/answers.h"

#include "os/random.h"
#include "proto/content_hash.h"
#include "proto/enum_names.h"
#include "proto/gl_types.h"
#include "proto/wire/byte_runs.h"
#include "proto/wire/fields.h"
#include "recording/printer/calls.h"

namespace glrelay::recording {
namespace {

constexpr size_t kLongestAnswer = 512;
// No reply has this length, since each is padded.
constexpr size_t kDigestBytes = 17;

// Throws proto::ProtocolError unless the reply is laid out so.
std::string results_text(const proto::CommandInfo& command, proto::Bytes reply, bool has_result) {
  proto::Reader in(reply);
  std::string text = has_result ? std::to_string(in.get<int32_t>()) : "";
  for (const proto::FieldInfo& field : command.fields) {
    if (field.carried != proto::Carried::kOutput || in.left() == 0) continue;
    std::string bytes;
    proto::read_runs(in, UINT64_MAX, [&](uint64_t /*at*/, proto::Bytes run) { bytes += proto::as_text(run); });
    text +=
        (text.empty() ? "" : ", ") + std::string(field.name) + "=" + values_text(proto::as_bytes(bytes), field);
  }
  in.expect_end();
  return text;
}

}  // namespace

bool is_worth_comparing(const proto::Command& command) {
  const proto::CommandInfo* info = proto::find_command(command.opcode);
  const std::string_view name = info != nullptr ? info->name : "";
  const uint32_t clock = GL_TIMESTAMP;
  return proto::as_text(command.parameters).find(proto::as_text(std::as_bytes(std::span(&clock, 1)))) ==
             std::string_view::npos &&
         std::ranges::none_of(std::array{"GetString", "GetQuery", "GetProgramBinary", "GetDebugMessage",
                                         "ClientWaitSync", "GetSync", "Describe", "InfoLog"},
                              [&](const char* part) { return name.find(part) != std::string_view::npos; });
}

std::string answer_of(proto::Bytes reply) {
  if (reply.size() <= kLongestAnswer) return std::string(proto::as_text(reply));
  const std::array<uint64_t, 3> digest = {reply.size(), proto::content_hash(reply.data(), reply.size()).low, 0};
  return std::string(proto::as_text(std::as_bytes(std::span(digest)).first(kDigestBytes)));
}

std::string error_text(uint32_t error) {
  const char* name = proto::enum_name("ErrorCode", error);
  return error == 0 ? "no error" : name != nullptr ? name : "error " + std::to_string(error);
}

std::string answer_text(const proto::Command& command, const std::string& answer) {
  const proto::Bytes bytes = proto::as_bytes(answer);
  if (answer.empty()) return "no answer";
  if (answer.size() == kDigestBytes) {
    const auto [size, hash] = proto::Reader(bytes).get<std::array<uint64_t, 2>>();
    return std::to_string(size) + " bytes with the hash " + os::hex(hash);
  }
  const proto::CommandInfo* info = proto::find_command(command.opcode);
  // The command table does not say whether a command returns a value.
  for (const bool has_result : {false, true}) {
    try {
      if (info != nullptr && info->layout == proto::Layout::kGenerated)
        return results_text(*info, bytes, has_result);
    } catch (const proto::ProtocolError&) {
    }
  }
  return values_text(bytes, {"", proto::Carried::kOutput, proto::ValueType::kI32});
}

}  // namespace glrelay::recording
