// Plain state, queries, display lists and render modes.
#include <cstring>

#include "proto/command_table.h"
#include "render_core/backends/functions.h"
#include "tests/fuzz/checking/touch.h"

namespace glrelay::fuzz {
namespace {

template <class T>
void get(GLenum name, T* data) {
  // Every session asks for all the limits, and this driver has only the few that it has values for.
  static const std::span<const uint32_t> limits = proto::constant_names();
  if (state().is_in_begin() ||
      state().fails(std::ranges::binary_search(limits, name) && state().value(name) == 0, GL_INVALID_ENUM))
    return;
  touch::result(data, proto::result_count(name));
  const GLint value = name == GL_ELEMENT_ARRAY_BUFFER_BINDING ? state().bound_name(name)
                                                              : array_value(name).value_or(state().value(name));
  std::fill_n(data, proto::value_count(name), static_cast<T>(value));
}

void set(GLenum name, GLint value) {
  if (!state().is_in_begin()) state().values[name] = value;
}

void pixel_store(GLenum name, GLint value) {
  for (const proto::PixelStoreField& field : proto::kPixelStoreFields) {
    const bool valid =
        field.pack == GL_PACK_ALIGNMENT ? value == 1 || value == 2 || value == 4 || value == 8 : value >= 0;
    if ((name == field.pack || name == field.unpack) && !state().fails(!valid, GL_INVALID_VALUE))
      set(name, value);
  }
}

void enable(GLenum cap, bool enabled) {
  if (cap != GL_PRIMITIVE_RESTART && cap != GL_PRIMITIVE_RESTART_FIXED_INDEX && cap != GL_SCISSOR_TEST) return;
  listable([=] { set(cap, enabled ? 1 : 0); });
}

bool lacks_lists() { return state().fails(state().api != render::Api::kCompatibility); }

void call_list(GLuint name) {
  // Lists here call no others, so what runs is bounded by the input.
  const auto list = state().shared->lists.find(name);
  if (list == state().shared->lists.end() || state().value(GL_LIST_MODE) == GL_COMPILE) return;
  for (const auto& command : list->second) command();
}

void set_mode_buffer(GLenum mode, void* buffer, GLsizei size) {
  if (!lacks_lists() && !state().is_in_begin() &&
      !state().fails(size < 0 || buffer == nullptr ||
                     state().value(GL_RENDER_MODE) == static_cast<GLint>(mode)))
    state().mode_buffers[mode] = {buffer, size};
}

GLint render_mode(GLenum mode) {
  if (lacks_lists() || state().is_in_begin() ||
      state().fails(mode != GL_RENDER && !state().mode_buffers.contains(mode)))
    return 0;
  const auto left =
      state().mode_buffers.find(std::exchange(state().values[GL_RENDER_MODE], static_cast<GLint>(mode)));
  if (left == state().mode_buffers.end()) return 0;
  const auto [buffer, words] = left->second;
  touch::write(buffer, uint64_t{4} * words);
  // The filling reads as hits with millions of names, which overrun a small buffer. All of a large one would
  // go into the reply, and slow the search down, so its two hits have no names.
  if (words > 4096) std::fill_n(static_cast<GLuint*>(buffer), 6, 0);
  return words < 8 ? -1 : 2;
}

void level_parameter(GLenum name, GLint* value) {
  if (state().is_in_begin()) return;
  *value = state().shared->texture_size[name == GL_TEXTURE_WIDTH ? 0 : name == GL_TEXTURE_HEIGHT ? 1 : 2];
}

void active_variable(GLuint /*program*/, GLuint index, GLsizei room, GLsizei* length, GLint* size, GLenum* type,
                     GLchar* name) {
  const std::string_view text = std::string_view(index == 0 ? "a[0]" : "b").substr(0, std::max(room, 1) - 1);
  touch::result(name, room);
  if (state().is_in_begin()) return;
  std::ranges::copy(text, name);
  *length = static_cast<GLsizei>(text.size());
  *size = 1;
  *type = GL_FLOAT;
}

const GLubyte* string(GLenum name) {
  return state().fails(name < GL_VENDOR || name > GL_EXTENSIONS, GL_INVALID_ENUM)
             ? nullptr
             : reinterpret_cast<const GLubyte*>("GL_ARB_direct_state_access");
}

}  // namespace

void listable(const std::function<void()>& command) {
  if (state().value(GL_LIST_MODE) != 0) state().open_list.push_back(command);
  if (state().value(GL_LIST_MODE) != GL_COMPILE) command();
}

Functions state_calls() {
  return {
      CHECKED_CALL(GetError,
                   [] { return state().is_in_begin() ? 0 : std::exchange(state().error, GL_NO_ERROR); }),
      CHECKED_CALL(GetBooleanv, get),
      CHECKED_CALL(GetIntegerv, get),
      CHECKED_CALL(GetInteger64v, get),
      CHECKED_CALL(GetString, string),
      CHECKED_CALL(GetStringi, [](GLenum name, GLuint) { return string(name); }),
      CHECKED_CALL(PixelStorei, pixel_store),
      CHECKED_CALL(Enable, [](GLenum cap) { enable(cap, true); }),
      CHECKED_CALL(Disable, [](GLenum cap) { enable(cap, false); }),
      CHECKED_CALL(
          PrimitiveRestartIndex,
          [](GLuint index) { listable([=] { set(GL_PRIMITIVE_RESTART_INDEX, static_cast<GLint>(index)); }); }),
      CHECKED_CALL(DrawBuffer,
                   [](GLenum buffer) { listable([=] { set(GL_DRAW_BUFFER, static_cast<GLint>(buffer)); }); }),
      CHECKED_CALL(ReadBuffer,
                   [](GLenum buffer) { listable([=] { set(GL_READ_BUFFER, static_cast<GLint>(buffer)); }); }),
      CHECKED_CALL(BindFramebuffer,
                   [](GLenum target, GLuint name) {
                     if (target != GL_READ_FRAMEBUFFER)
                       set(GL_DRAW_FRAMEBUFFER_BINDING, static_cast<GLint>(name));
                     if (target != GL_DRAW_FRAMEBUFFER)
                       set(GL_READ_FRAMEBUFFER_BINDING, static_cast<GLint>(name));
                   }),
      CHECKED_CALL(Begin,
                   [](GLenum mode) {
                     if (!lacks_lists())
                       listable(
                           [=] { state().in_begin |= !state().fails(mode > GL_PATCHES || state().in_begin); });
                   }),
      CHECKED_CALL(End, [] { listable([] { state().fails(!std::exchange(state().in_begin, false)); }); }),
      CHECKED_CALL(NewList,
                   [](GLuint name, GLenum mode) {
                     if (lacks_lists() || state().fails(name == 0 || state().value(GL_LIST_MODE) != 0 ||
                                                        (mode != GL_COMPILE && mode != GL_COMPILE_AND_EXECUTE)))
                       return;
                     set(GL_LIST_INDEX, static_cast<GLint>(name));
                     set(GL_LIST_MODE, static_cast<GLint>(mode));
                   }),
      CHECKED_CALL(EndList,
                   [] {
                     if (state().is_in_begin() ||
                         state().fails(std::exchange(state().values[GL_LIST_MODE], 0) == 0))
                       return;
                     state().shared->lists[state().value(GL_LIST_INDEX)] = std::exchange(state().open_list, {});
                   }),
      CHECKED_CALL(CallList, call_list),
      CHECKED_CALL(FeedbackBuffer,
                   [](GLsizei size, GLenum, GLfloat* buffer) { set_mode_buffer(GL_FEEDBACK, buffer, size); }),
      CHECKED_CALL(SelectBuffer,
                   [](GLsizei size, GLuint* buffer) { set_mode_buffer(GL_SELECT, buffer, size); }),
      CHECKED_CALL(RenderMode, render_mode),
      CHECKED_CALL(GetTexLevelParameteriv,
                   [](GLenum, GLint, GLenum name, GLint* value) { level_parameter(name, value); }),
      CHECKED_CALL(GetTextureLevelParameteriv,
                   [](GLuint, GLint, GLenum name, GLint* value) { level_parameter(name, value); }),
      CHECKED_CALL(GetTextureLevelParameterivEXT,
                   [](GLuint, GLenum, GLint, GLenum name, GLint* value) { level_parameter(name, value); }),
      CHECKED_CALL(GetMultiTexLevelParameterivEXT,
                   [](GLenum, GLenum, GLint, GLenum name, GLint* value) { level_parameter(name, value); }),
      CHECKED_CALL(IsProgram, [](GLuint name) -> GLboolean { return name != 0; }),
      CHECKED_CALL(GetProgramiv,
                   [](GLuint, GLenum name, GLint* value) {
                     *value = name == GL_LINK_STATUS ? 1 : name == GL_DELETE_STATUS ? 0 : 5;
                   }),
      // The server allocates by these counts and lengths.
      CHECKED_CALL(GetShaderiv, [](GLuint, GLenum, GLint* value) { *value = 1; }),
      CHECKED_CALL(GetProgramInterfaceiv, [](GLuint, GLenum, GLenum, GLint* value) { *value = 2; }),
      CHECKED_CALL(GetActiveUniform, active_variable),
      CHECKED_CALL(GetActiveAttrib, active_variable),
      CHECKED_CALL(FenceSync,
                   [](GLenum condition, GLbitfield) {
                     return reinterpret_cast<GLsync>(condition == GL_SYNC_GPU_COMMANDS_COMPLETE ? &state()
                                                                                                : nullptr);
                   }),
      CHECKED_CALL(GetSynciv,
                   [](GLsync, GLenum, GLsizei count, GLsizei*, GLint* values) {
                     if (count > 0) *values = GL_SIGNALED;
                   }),
      CHECKED_CALL(DebugMessageCallback,
                   [](GLDEBUGPROC callback, const void* data) {
                     state().callback = callback;
                     state().callback_data = data;
                   }),
  };
}

}  // namespace glrelay::fuzz
