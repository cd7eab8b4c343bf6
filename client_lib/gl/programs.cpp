// Programs, with an older server: a linked program's status and locations are all fetched when the program
// first asks for any. With a server that checks predictions, rules/program_queries.cpp does this and more.
#include "client_lib/context/checked.h"
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {
namespace {

// Null unless the program is linked.
std::shared_ptr<const ProgramSummary> summary_of(GlContext& context, GLuint program) {
  if (context.model.is_on || context.mirror.in_begin_end) return nullptr;
  ShareGroup& group = *context.group;
  std::unique_lock lock(group.mutex);
  if (const auto found = group.programs.find(program); found != group.programs.end()) return found->second;
  const uint64_t changes = group.program_changes;
  lock.unlock();
  context.stream.queue(own::GetProgramSummary{program});
  proto::Reader reply = context.stream.wait();
  if (reply.left() == 0) return nullptr;
  auto summary = std::make_shared<ProgramSummary>();
  for (ProgramSummary::Locations* locations : {&summary->uniforms, &summary->attributes}) {
    for (uint32_t left = reply.count(8); left > 0; --left) {
      const auto location = reply.get<GLint>();
      locations->emplace(reply.text(), location);
    }
  }
  lock.lock();
  if (changes == group.program_changes) group.programs[program] = summary;
  return summary;
}

GLint locate(GlContext& context, GLuint program, const GLchar* name,
             ProgramSummary::Locations ProgramSummary::*kind, GLint (*ask)(GlContext&, GLuint, const GLchar*)) {
  const auto summary = name != nullptr ? summary_of(context, program) : nullptr;
  if (!summary) return ask(context, program, name);
  const ProgramSummary::Locations& locations = (*summary).*kind;
  const auto found = locations.find(std::string_view(name));
  // The summary has only the first element of each array.
  if (found == locations.end() && std::strpbrk(name, "[.") != nullptr) return ask(context, program, name);
  return checked(context, "glGet*Location", found != locations.end() ? found->second : -1,
                 [&] { return ask(context, program, name); });
}

void forget(GlContext& context, GLuint program) {
  // A context that shares the program must not fetch its summary before this command has run.
  if (context.group.use_count() > 1) context.stream.flush();
  const std::lock_guard lock(context.group->mutex);
  context.group->programs.erase(program);
  ++context.group->program_changes;
}

}  // namespace

GLint local::GetUniformLocation(GlContext& context, GLuint program, const GLchar* name) {
  return locate(context, program, name, &ProgramSummary::uniforms, encode::GetUniformLocation);
}

GLint local::GetAttribLocation(GlContext& context, GLuint program, const GLchar* name) {
  return locate(context, program, name, &ProgramSummary::attributes, encode::GetAttribLocation);
}

void local::GetProgramiv(GlContext& context, GLuint program, GLenum pname, GLint* params) {
  const auto ask = [&](GLint* value) { encode::GetProgramiv(context, program, pname, value); };
  if (pname != GL_LINK_STATUS || params == nullptr || !summary_of(context, program)) return ask(params);
  answer(context, "glGetProgramiv", params, GL_TRUE, ask);
}

void track::LinkProgram(GlContext& context, GLuint program) { forget(context, program); }
void track::DeleteProgram(GlContext& context, GLuint program) { forget(context, program); }
void track::DeleteObjectARB(GlContext& context, GLhandleARB obj) { forget(context, obj); }

void track::ProgramBinary(GlContext& context, GLuint program, GLenum /*binaryFormat*/, const void* /*binary*/,
                          GLsizei /*length*/) {
  forget(context, program);
}

}  // namespace glrelay::client
