#include "recording/printer/uniform_names.h"

#include "proto/opcodes.h"
#include "proto/wire/parameters.h"

namespace glrelay::recording {

void UniformNames::add(const v1::CreateContext& create) {
  const uint32_t group = create.share() != 0 ? contexts_[create.share()].group : create.context();
  contexts_[create.context()] = {group};
}

const std::string* UniformNames::add(uint32_t context, const proto::Command& command) try {
  Context& state = contexts_[context];
  const proto::Parameters at(command);
  const auto opcode = static_cast<proto::Opcode>(command.opcode);
  if (opcode == proto::Opcode::UseProgram) state.program = at["program"];
  if (opcode == proto::Opcode::NameLocations) {
    proto::Reader lists(command.parameters);
    std::map<int64_t, std::string>& names = names_[{state.group, lists.get<uint32_t>()}];
    // The attributes come first.
    for (int list = 0; list < 2; ++list) {
      names.clear();
      for (uint32_t left = lists.count(8); left > 0; --left) {
        const auto location = lists.get<int32_t>();
        names.try_emplace(location, lists.text());
      }
    }
  }
  const std::optional<int64_t> location = at.find("location");
  if (!location) return nullptr;
  const auto program = names_.find({state.group, at.find("program").value_or(state.program)});
  if (program == names_.end()) return nullptr;
  const auto name = program->second.find(*location);
  return name != program->second.end() ? &name->second : nullptr;
} catch (const proto::ProtocolError&) {
  return nullptr;
}

}  // namespace glrelay::recording
