#include "tests/scripts/script.h"

#include <cstring>

#include "tests/scripts/direct_gl.h"

namespace {

using glrelay::proto::ObjectKind;

// No driver and no client hands this out.
constexpr GLuint kNeverGenerated = 1000000;

template <class T>
void ask_as(Script& script, GLenum pname, void (*get)(GLenum, T*)) {
  std::array<T, 17> values{};
  values.fill(77);
  get(pname, values.data());
  const auto kind = glrelay::proto::kind_of_result(pname);
  if (kind && sizeof(T) > 1 && values[0] != 77) return script.note_name(*kind, static_cast<GLuint>(values[0]));
  for (size_t i = 0; i <= glrelay::proto::find_state(pname)->count; ++i)
    script.note(static_cast<double>(values.at(i)));
}

}  // namespace

void Script::note(double value) {
  std::array<char, 32> text{};
  // The sum turns -0 into 0.
  std::snprintf(text.data(), text.size(), " %.17g", value + 0.0);
  log.back() += text.data();
}

void Script::switch_context() {
  // A buffer is mapped by its name, so one that the other context deletes must not stay bound here.
  for (const GLenum target : {GL_ARRAY_BUFFER, GL_COPY_READ_BUFFER, GL_PIXEL_UNPACK_BUFFER})
    gl.BindBuffer(target, 0);
  gl.Finish();
  use_context(context_ ^= 1);
  for (const ObjectKind own : {ObjectKind::kFramebuffer, ObjectKind::kVertexArray, ObjectKind::kQuery})
    std::swap(names.at(static_cast<size_t>(own)), others_names_.at(static_cast<size_t>(own)));
}

void Script::note_error() {
  say("GetError");
  note(gl.GetError());
  ++questions;
}

void Script::ask(GLenum pname, int form) {
  const char* name = glrelay::proto::enum_name("", pname);
  say((name != nullptr ? name : std::to_string(pname)) + " in form " + std::to_string(form) + ":");
  ++questions;
  // Mesa clamps a color as GL specifies only once it has checked the framebuffer, which the server sees to.
  const auto* row = glrelay::proto::find_state(pname);
  if (is_direct && row != nullptr && row->type == glrelay::proto::StateType::kColor)
    gl.CheckFramebufferStatus(GL_FRAMEBUFFER);
  switch (form) {
    case 0: return ask_as(*this, pname, gl.GetIntegerv);
    case 1: return ask_as(*this, pname, gl.GetFloatv);
    case 2: return ask_as(*this, pname, gl.GetBooleanv);
    case 3: return has_doubles ? ask_as(*this, pname, gl.GetDoublev) : void();
    case 4: return ask_as(*this, pname, gl.GetInteger64v);
    case 5: return glrelay::proto::kind_of_result(pname) ? void() : ask_as(*this, pname, gl.GetFixedv);
    default: return note(gl.IsEnabled(pname));
  }
}

GLuint Script::object(ObjectKind kind) {
  const size_t position = below(24);
  note(position < 20 ? static_cast<double>(position % 4) : position < 23 ? -1 : -2);
  return position < 20   ? names.at(static_cast<size_t>(kind))[position % 4]
         : position < 23 ? 0
                         : kNeverGenerated;
}

void Script::note_name(ObjectKind kind, GLuint name) {
  const auto& known = names.at(static_cast<size_t>(kind));
  note(name == 0                 ? -1
       : name == kNeverGenerated ? -2
                                 : static_cast<double>(std::ranges::find(known, name) - known.begin()));
}

namespace {

glrelay::ContextOptions options_for(glrelay::Api api) {
  return {api, api == glrelay::Api::kCompatibility ? 1 : 3, api == glrelay::Api::kCore ? 3 : 0};
}

constexpr int kSide = 32;

}  // namespace

ScriptLog run_directly(glrelay::Api api, const ScriptDice& dice, const std::function<void(Script&)>& run) {
  const glrelay::ContextOptions options = options_for(api);
  const glrelay::render::ContextRequest request{0, static_cast<glrelay::render::Api>(api), options.major,
                                                options.minor};
  const DirectGl first(kSide, request);
  const DirectGl second(kSide, request, &first);
  Script script(first.gl, dice, [&](int number) { (number == 0 ? first : second).make_current(); });
  script.has_doubles = api != glrelay::Api::kGles;
  script.is_direct = true;
  first.make_current();
  run(script);
  return {script.log, {script.questions}};
}

ScriptLog run_relayed(glrelay::Connection& connection, const std::string& failure, glrelay::Api api,
                      const ScriptDice& dice, const std::function<void(Script&)>& run) {
  static const glrelay::render::Driver functions = relayed_functions();
  glrelay::ContextOptions options = options_for(api);
  options.share = connection.create_context(options);
  const std::array contexts = {options.share, connection.create_context(options)};
  const glrelay::SurfaceOptions like_direct{
      .size = {kSide, kSide}, .double_buffered = false, .offscreen = true};
  const std::array surfaces = {connection.create_surface(like_direct), connection.create_surface(like_direct)};
  Script script(functions, dice, [&](int number) {
    if (failure.empty()) contexts.at(number)->make_current(surfaces.at(number));
  });
  script.has_doubles = api != glrelay::Api::kGles;
  script.use_context(1);
  script.use_context(0);
  const uint64_t before = connection.traffic().round_trips;
  run(script);
  const ScriptCounts counts{script.questions, connection.traffic().round_trips - before};
  glrelay::Context::release_current();
  return {script.log, counts};
}

std::string ScriptLog::difference_from(const ScriptLog& expected) const {
  const size_t same = std::ranges::mismatch(lines, expected.lines).in1 - lines.begin();
  if (same == lines.size() && same == expected.lines.size()) return "";
  std::string text = "line " + std::to_string(same) + ", after:\n";
  for (size_t i = same - std::min<size_t>(same, 60); i < same; ++i) text += lines[i] + "\n";
  const auto line_of = [&](const ScriptLog& log) {
    return same < log.lines.size() ? log.lines[same] : "nothing";
  };
  return text + "is " + line_of(*this) + "\nand should be " + line_of(expected) + "\n";
}
