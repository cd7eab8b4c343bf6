#include "client_lib/answers/model/program_interface.h"

#include <charconv>

namespace glrelay::client {
namespace {

ProgramInterface::Variables read_variables(proto::Reader& in) {
  ProgramInterface::Variables variables;
  for (uint32_t left = in.count(16); left > 0; --left) {
    ProgramInterface::Variable variable{std::string(in.text()), in.get<GLint>(), in.get<GLenum>(), {}};
    variable.locations.resize(in.count(sizeof(GLint)));
    for (GLint& location : variable.locations) location = in.get<GLint>();
    if (variable.locations.empty()) throw proto::ProtocolError("a variable has no location");
    const size_t length = variable.name.size() - (variable.name.ends_with("[0]") ? 3 : 0);
    variables.by_name.emplace(variable.name.substr(0, length), variables.all.size());
    variables.all.push_back(std::move(variable));
  }
  return variables;
}

// Identifiers, dots, and subscripts with no leading zero.
bool is_plain(std::string_view name) {
  for (size_t at = 0; at < name.size(); ++at) {
    if (std::isalnum(static_cast<unsigned char>(name[at])) != 0 || name[at] == '_' || name[at] == '.') continue;
    const size_t end = name.find_first_not_of("0123456789", at + 1);
    if (name[at] != '[' || end == name.npos || name[end] != ']' || end == at + 1 ||
        (name[at + 1] == '0' && end != at + 2))
      return false;
    at = end;
  }
  return true;
}

}  // namespace

ProgramInterface::ProgramInterface(proto::Bytes reply, bool is_shader) {
  proto::Reader in(reply);
  log = in.text();
  succeeded = in.get<GLint>() != GL_FALSE;
  if (is_shader || !succeeded) return;
  for (uint32_t left = in.count(8); left > 0; --left) {
    const auto pname = in.get<GLenum>();
    counts[pname] = in.get<GLint>();
  }
  uniforms = read_variables(in);
  attributes = read_variables(in);
  for (uint32_t left = in.count(4); left > 0; --left) blocks.emplace_back(in.text());
  for (size_t i = 0; i < uniforms.all.size(); ++i) {
    for (const GLint location : uniforms.all[i].locations) uniform_by_location_[location] = i;
  }
  uniform_by_location_.erase(-1);
}

const ProgramInterface::Variable* ProgramInterface::uniform_at(GLint location) const {
  const auto found = uniform_by_location_.find(location);
  return found != uniform_by_location_.end() ? &uniforms.all[found->second] : nullptr;
}

std::optional<GLint> ProgramInterface::Variables::locate(std::string_view name) const {
  if (const auto found = by_name.find(name); found != by_name.end()) return all[found->second].locations[0];
  if (!is_plain(name)) return std::nullopt;
  const size_t bracket = name.ends_with(']') ? name.rfind('[') : name.size();
  if (const auto array = by_name.find(name.substr(0, bracket)); array != by_name.end()) {
    size_t element = SIZE_MAX;
    std::from_chars(name.data() + bracket + 1, name.data() + name.size(), element);
    const Variable& variable = all[array->second];
    return variable.name.ends_with(']') && element < variable.locations.size()
               ? std::optional(variable.locations[element])
               : std::nullopt;
  }
  // It could stand for the start of an array of arrays, or of an array of structures.
  for (const char* next : {"[", "."}) {
    const std::string start = std::string(name) + next;
    if (const auto longer = by_name.lower_bound(start);
        longer != by_name.end() && longer->first.starts_with(start))
      return std::nullopt;
  }
  return -1;
}

proto::Bytes without_log(proto::Bytes reply) {
  if (reply.empty()) return reply;
  proto::Reader in(reply);
  in.text();
  in.bytes(0);
  return reply.last(in.left());
}

}  // namespace glrelay::client
