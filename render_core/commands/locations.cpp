#include "render_core/commands/locations.h"

#include "render_core/gl/handlers.h"
#include "render_core/gl/programs.h"

namespace glrelay::render {
namespace {

using proto::LocationKind;
using NamedLocations = std::vector<std::pair<std::string, GLint>>;

NamedLocations read_locations(proto::Reader& in) {
  NamedLocations locations(in.count(8));
  for (auto& [name, location] : locations) {
    location = in.get<GLint>();
    name = in.text();
  }
  return locations;
}

GLuint program_to_set(Context& context) {
  if (const GLuint current = context.integer_if_known(GL_CURRENT_PROGRAM)) return current;
  GLint active = 0;
  if (const GLuint pipeline = context.integer_if_known(GL_PROGRAM_PIPELINE_BINDING))
    gl.GetProgramPipelineiv(pipeline, GL_ACTIVE_PROGRAM, &active);
  return active;
}

// Vertex arrays belong to no program, so it is the program that has to move its attributes. It has just been
// linked, and loses nothing by being linked again.
bool place_attributes(Context& context, GLuint program, const NamedLocations& wanted) {
  const auto is_placed = [&] {
    return program_value(program, GL_LINK_STATUS) == GL_TRUE &&
           std::ranges::all_of(wanted, [&](const auto& each) {
             const GLint location = locate(context, program, LocationKind::kAttribute, each.first);
             return location == each.second || location == -1;
           });
  };
  if (is_placed()) return true;
  if (program_value(program, GL_ATTACHED_SHADERS) == 0) return false;
  context.quietly([&] {
    for (const auto& [name, location] : wanted) gl.BindAttribLocation(program, location, name.c_str());
    gl.LinkProgram(program);
  });
  return is_placed();
}

}  // namespace

GLint look_up_location(Context& context, LocationKind kind, std::optional<GLuint> program, GLint location) {
  if (!program && !context.outside_begin_end()) return location;
  const auto& tables = context.group->locations;
  const auto table = tables.find(
      {program ? context.names(proto::ObjectKind::kProgram).to_driver(*program) : program_to_set(context),
       kind});
  if (table == tables.end()) return location;
  const auto found = table->second.find(location);
  return found != table->second.end() ? found->second : -1;
}

void raw::NameLocations(Context& context, const own::NameLocations& command, proto::Reader& rest) {
  std::array<NamedLocations, proto::kLocationKinds.size()> wanted;
  for (NamedLocations& of_kind : wanted) of_kind = read_locations(rest);
  rest.expect_end();
  const GLuint program = context.names(proto::ObjectKind::kProgram).to_driver(command.program);
  if (!is_program(context, program) || !place_attributes(context, program, wanted[0]))
    throw proto::ProtocolError("this driver cannot link a program as the one that it was recorded on did");
  for (const LocationKind kind : std::span(proto::kLocationKinds).subspan(1)) {
    std::unordered_map<GLint, GLint> table;
    for (const auto& [name, location] : wanted.at(static_cast<size_t>(kind)))
      table[location] = locate(context, program, kind, name);
    context.group->locations.erase({program, kind});
    if (std::ranges::any_of(table, [](const auto& pair) { return pair.first != pair.second; }))
      context.group->locations[{program, kind}] = std::move(table);
  }
}

}  // namespace glrelay::render
