// Context state: capabilities, and the queries that must show what render_core keeps or hides.
#include "render_core/gl/state.h"
#include "proto/state_table.h"
#include "proto/wire/state_snapshot.h"
#include "render_core/driver/client_address.h"
#include "render_core/gl/handlers.h"
#include "render_core/gl/textures.h"

namespace glrelay::render {
namespace {

// The slot whose buffer binding or pointer this name asks for.
const proto::ArrayTokens* array_asked_for(GLenum pname) {
  for (uint32_t slot = 0; slot <= proto::kTexCoord0; ++slot) {
    const proto::ArrayTokens& tokens = proto::array_tokens(slot);
    if (pname == tokens.buffer || pname == tokens.pointer) return &tokens;
  }
  return nullptr;
}

bool is_in_object_buffer(Context& context, GLenum pname) {
  const proto::ArrayTokens* tokens =
      context.group->object_buffers.ever_used() ? array_asked_for(pname) : nullptr;
  return tokens != nullptr && context.has_state(tokens->stride) &&
         context.group->object_buffers.id_of(Context::integer(tokens->buffer)) != 0;
}

std::optional<int64_t> framebuffer_value(Context& context, GLenum pname) {
  const FramebufferZero& zero = context.framebuffer.zero;
  if (pname == GL_DOUBLEBUFFER && context.api() != Api::kGles && zero.is_bound(Side::kDraw))
    return context.framebuffer.is_double_buffered();
  if (const Surface* surface = context.framebuffer.draw_surface();
      pname >= GL_ACCUM_RED_BITS && pname <= GL_ACCUM_ALPHA_BITS && context.api() == Api::kCompatibility &&
      surface != nullptr && surface->keeps_accumulation() && zero.is_bound(Side::kDraw))
    return surface->format().accum_bits;
  if (zero.is_plain()) return std::nullopt;
  const Side side = pname == GL_READ_FRAMEBUFFER_BINDING || pname == GL_READ_BUFFER ? Side::kRead : Side::kDraw;
  const bool is_binding = pname == GL_DRAW_FRAMEBUFFER_BINDING || pname == GL_READ_FRAMEBUFFER_BINDING;
  const bool is_choice = pname == GL_READ_BUFFER || pname == GL_DRAW_BUFFER ||
                         (pname >= GL_DRAW_BUFFER0 && pname <= GL_DRAW_BUFFER15);
  if (!(is_binding || is_choice) || !zero.is_bound(side)) return std::nullopt;
  // The name may not exist in this context, and then the driver has to say so.
  GLenum chosen = 0;
  if (!context.quietly([&] { chosen = zero.chosen(pname, side); })) return std::nullopt;
  return is_binding ? 0 : chosen;
}

std::optional<int64_t> own_value(Context& context, GLenum pname) {
  if (!context.outside_begin_end()) return std::nullopt;
  if (pname == GL_NUM_EXTENSIONS && context.has_state(pname)) return context.description().extensions.size();
  if (pname == GL_CONTEXT_FLAGS && context.has_state(GL_NUM_EXTENSIONS)) {
    // The driver always checks for errors, and OSMesa takes no flags.
    const ContextRequest& request = context.request();
    return Context::integer(pname) | (request.no_error ? GL_CONTEXT_FLAG_NO_ERROR_BIT : 0) |
           (request.debug ? GL_CONTEXT_FLAG_DEBUG_BIT : 0) |
           (request.forward_compatible ? GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT : 0);
  }
  // The back end turns the driver's own flush off, and flushes in its place.
  if (pname == GL_CONTEXT_RELEASE_BEHAVIOR && context.has_state(pname))
    return context.request().no_flush_on_release ? GL_NONE : GL_CONTEXT_RELEASE_BEHAVIOR_FLUSH;
  if (pname == GL_DEBUG_OUTPUT_SYNCHRONOUS && context.wants_synchronous_debug)
    return *context.wants_synchronous_debug;
  if (const std::optional<int64_t> value = framebuffer_value(context, pname)) return value;
  if (context.api() != Api::kCompatibility) return std::nullopt;
  if (pname == GL_ARRAY_ELEMENT_BASE_MESAX) return context.draws.base;
  if (pname == GL_LIST_INDEX && context.list_mode != 0) return context.open_list.name;
  if (pname == GL_ELEMENT_ARRAY_ATI) return context.draws.element_array().enabled;
  if (pname == GL_ELEMENT_ARRAY_TYPE_ATI) return context.draws.element_array().type;
  if (is_in_object_buffer(context, pname) && array_asked_for(pname)->buffer == pname) return 0;
  return std::nullopt;
}

// The device's ids are EXT_memory_object's, which is not offered, and llvmpipe crashes on them.
bool may_ask_for(Context& context, GLenum pname) {
  const bool is_id = pname >= GL_DEVICE_UUID_EXT && pname <= GL_DEVICE_NODE_MASK_EXT;
  if (is_id) context.raise(GL_INVALID_ENUM);
  return !is_id;
}

template <class T>
void get(Context& context, GLenum pname, T* data, void (*driver)(GLenum, T*)) {
  if (!may_ask_for(context, pname)) return;
  if (pname == GL_ALPHA_TEST_REF || pname == GL_BLEND_COLOR || pname == GL_COLOR_CLEAR_VALUE ||
      pname == GL_FOG_COLOR)
    hook::clamped_color_is_asked_for(context);
  const std::optional<int64_t> value = own_value(context, pname);
  if (!value) return driver(pname, data);
  *data = static_cast<T>(std::is_same_v<T, GLboolean> ? static_cast<int64_t>(*value != 0) : *value);
}

// Mesa also takes the arrays' names in glEnable.
void note_capability(Context& context, GLenum cap) {
  if (cap == GL_PRIMITIVE_RESTART || (cap != 0 && proto::array_slot({cap, 0}))) hook::arrays_change(context);
}

bool keeps_from_driver(Context& context, GLenum cap, bool enabled) {
  if (cap != GL_DEBUG_OUTPUT_SYNCHRONOUS || !context.wants_synchronous_debug || context.list_mode != 0)
    return false;
  if (context.outside_begin_end()) context.wants_synchronous_debug = enabled;
  return true;
}

template <class T>
bool read_row(Context& context, GLenum pname, void (*driver)(GLenum, T*), std::array<double, 16>& values) {
  std::array<T, 16> read{};
  if (!context.quietly([&] { get(context, pname, read.data(), driver); })) return false;
  std::ranges::copy(read, values.begin());
  return true;
}

void put_value(Context& context, const proto::StateRow& row, proto::Writer& out) {
  using proto::StateValue;
  std::array<double, 16> values{};
  StateValue entry{row.pname, 0, row.count};
  if (row.is_real() ? read_row(context, row.pname, gl.GetFloatv, values)
                    : read_row(context, row.pname, gl.GetIntegerv, values))
    entry.uses = StateValue::kGet;
  GLboolean enabled = GL_FALSE;
  if (row.type == proto::StateType::kCap &&
      context.quietly([&] { enabled = handle::IsEnabled(context, row.pname); })) {
    entry.uses |= StateValue::kIsEnabled;
    values[0] = enabled;
  }
  if (entry.uses == 0) return;
  if (const auto kind = proto::kind_of_result(row.pname))
    values[0] = context.names(*kind).to_client(static_cast<GLuint>(static_cast<int64_t>(values[0])));
  out.put(entry);
  out.bytes(std::as_bytes(std::span(values).first(row.count)));
}

}  // namespace

// The draw framebuffer's formats decide whether such a color is clamped. Mesa notes them only when it checks
// the framebuffer, and the client may have answered the program's own check.
void hook::clamped_color_is_asked_for(Context& context) {
  if (context.outside_begin_end() && context.integer_if_known(GL_DRAW_FRAMEBUFFER_BINDING) != 0)
    context.quietly([] { gl.CheckFramebufferStatus(GL_FRAMEBUFFER); });
}

std::string initial_state(Context& context) {
  const bool debug = context.request().debug;
  if (debug) gl.Disable(GL_DEBUG_OUTPUT);
  proto::Writer out;
  for (const proto::StateRow& row : proto::state_rows()) {
    if (row.pname != GL_DEBUG_OUTPUT || !debug) put_value(context, row, out);
  }
  if (debug) context.quietly([] { gl.Enable(GL_DEBUG_OUTPUT); });
  return std::string(proto::as_text(out.view()));
}

void raw::GetValues(Context& context, const own::GetValues& command, proto::Reader& rest) {
  if (command.count > proto::state_rows().size() * 4) throw proto::ProtocolError("it asks for too many values");
  proto::Writer& out = context.start_reply();
  for (uint32_t i = 0; i < command.count; ++i) {
    const proto::StateRow* row = proto::find_state(rest.get<GLenum>());
    if (row != nullptr && context.outside_begin_end()) put_value(context, *row, out);
  }
  rest.expect_end();
  context.send_reply();
}

void handle::Enable(Context& context, GLenum cap) {
  if (cap == GL_DEPTH_TEST) context.history.buffers_written |= GL_DEPTH_BUFFER_BIT;
  if (cap == GL_STENCIL_TEST) context.history.buffers_written |= GL_STENCIL_BUFFER_BIT;
  note_capability(context, cap);
  if (!keeps_from_driver(context, cap, true)) gl.Enable(cap);
}

void handle::Disable(Context& context, GLenum cap) {
  note_capability(context, cap);
  if (!keeps_from_driver(context, cap, false)) gl.Disable(cap);
}

void handle::GetBooleanv(Context& context, GLenum pname, GLboolean* data) {
  get(context, pname, data, gl.GetBooleanv);
}
void handle::GetIntegerv(Context& context, GLenum pname, GLint* data) {
  get(context, pname, data, gl.GetIntegerv);
}
void handle::GetInteger64v(Context& context, GLenum pname, GLint64* data) {
  get(context, pname, data, gl.GetInteger64v);
}
void handle::GetFloatv(Context& context, GLenum pname, GLfloat* data) {
  get(context, pname, data, gl.GetFloatv);
}
void handle::GetDoublev(Context& context, GLenum pname, GLdouble* data) {
  get(context, pname, data, gl.GetDoublev);
}
void handle::GetFixedv(Context& context, GLenum pname, GLfixed* params) {
  if (may_ask_for(context, pname)) gl.GetFixedv(pname, params);
}

void handle::GetBooleani_v(Context& context, GLenum target, GLuint index, GLboolean* data) {
  if (may_ask_for(context, target)) gl.GetBooleani_v(target, index, data);
}
void handle::GetIntegeri_v(Context& context, GLenum target, GLuint index, GLint* data) {
  if (may_ask_for(context, target)) gl.GetIntegeri_v(target, index, data);
}
void handle::GetInteger64i_v(Context& context, GLenum target, GLuint index, GLint64* data) {
  if (may_ask_for(context, target)) gl.GetInteger64i_v(target, index, data);
}
void handle::GetFloati_v(Context& context, GLenum target, GLuint index, GLfloat* data) {
  if (may_ask_for(context, target)) gl.GetFloati_v(target, index, data);
}
void handle::GetDoublei_v(Context& context, GLenum target, GLuint index, GLdouble* data) {
  if (may_ask_for(context, target)) gl.GetDoublei_v(target, index, data);
}

GLboolean handle::IsEnabled(Context& context, GLenum cap) {
  const bool may_be_own = cap == GL_ELEMENT_ARRAY_ATI || cap == GL_DEBUG_OUTPUT_SYNCHRONOUS;
  const std::optional<int64_t> value = may_be_own ? own_value(context, cap) : std::nullopt;
  return value ? static_cast<GLboolean>(*value) : gl.IsEnabled(cap);
}

void handle::GetPointerv(Context& context, GLenum pname, void** params) {
  if (!context.outside_begin_end()) return;
  if (pname == GL_ELEMENT_ARRAY_POINTER_ATI && context.api() == Api::kCompatibility) {
    const proto::ElementArray& elements = context.draws.element_array();
    *params = as_pointer(elements.object == 0 ? elements.address : 0);
    return;
  }
  // Any pointer that is not an array's is one of the server's. The client knows the program's own.
  if (context.succeeds([&] { gl.GetPointerv(pname, params); }) &&
      (array_asked_for(pname) == nullptr || is_in_object_buffer(context, pname))) {
    *params = nullptr;
  }
}

void raw::GetString(Context& context, const own::GetString& command) {
  const auto& [name, indexed, index] = command;
  const auto* found =
      reinterpret_cast<const char*>(indexed != 0 ? gl.GetStringi(name, index) : gl.GetString(name));
  std::string text = found != nullptr ? found : "";
  if (name == GL_EXTENSIONS && found != nullptr) {
    const std::vector<std::string>& extensions = context.description().extensions;
    text.clear();
    for (size_t i = 0; i < extensions.size(); ++i) {
      if (indexed == 0 || i == index) text += extensions[i] + (indexed == 0 ? " " : "");
    }
  }
  proto::Writer& out = context.start_reply();
  if (found != nullptr) {
    out.text(text);
  }
  context.send_reply();
}

void raw::GetMirroredState(Context& context) {
  proto::Writer& out = context.start_reply();
  if (!context.outside_begin_end()) return context.send_reply();
  hook::arrays_change(context);
  proto::StateSnapshot state;
  const NameMap& buffers = context.names(proto::ObjectKind::kBuffer);
  for_each_slot(existing_slots(context), [&](uint32_t slot) {
    proto::VertexArray& array = state.arrays[slot] = read_array(context, slot);
    // What is left of an offset when its buffer is deleted is no address of the client's.
    if (array.buffer == 0) array.address = is_poisoned(array.address) ? unpoison(array.address) : 0;
    array.buffer = buffers.to_client(array.buffer);
  });
  state.element_array = context.draws.element_array();
  state.pack = pixel_store(context, true);
  state.unpack = pixel_store(context, false);
  for (size_t i = 0; i < state.buffers.size(); ++i)
    state.buffers[i] = buffers.to_client(context.integer_if_known(proto::kBufferTargets[i].binding));
  state.vertex_array_object = context.names(proto::ObjectKind::kVertexArray)
                                  .to_client(context.integer_if_known(GL_VERTEX_ARRAY_BINDING));
  if (context.description().texture_coords > 0)
    state.client_active_texture = Context::integer(GL_CLIENT_ACTIVE_TEXTURE) - GL_TEXTURE0;
  state.restart = read_restart(context);
  state.element_base = context.draws.base;
  state.list_mode = context.list_mode;
  out.put(state);
  context.send_reply();
}

}  // namespace glrelay::render
