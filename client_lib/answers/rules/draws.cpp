// What makes a draw fail, and the vertex arrays, whose state Pointers has.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

void depend_on_rows(Prediction& call, std::initializer_list<GLenum> pnames) {
  for (const GLenum pname : pnames) call.depend(state(call, pname).signature);
}

// Where the driver checks nothing, the server refuses a draw that would read beyond a buffer.
void doubt_buffer_arrays(Prediction& call) {
  const Pointers& pointers = call.model.pointers;
  const auto is_in_buffer = [](const proto::VertexArray& array) {
    return array.enabled != 0 && array.buffer != 0;
  };
  const VertexObject& object = pointers.last_object();
  if (!pointers.knows_arrays() || std::ranges::any_of(object.arrays, is_in_buffer)) call.doubt();
}

// Null if the server would have to be asked.
const proto::VertexArray* known_array(Prediction& call, uint32_t slot) {
  const Pointers& pointers = call.model.pointers;
  const proto::VertexArray& array = pointers.last_object().arrays[slot];
  // An ATI object buffer has a name of the server's own, which the program is not to see.
  const bool is_plain = array.buffer == 0 || call.model.shared->find(kBuffer, array.buffer) != nullptr;
  return pointers.knows_arrays() && is_plain ? &array : nullptr;
}

// Calls use(tokens, array) for each fixed-function array that the context has, until that returns true.
template <class Use>
bool find_fixed_array(Prediction& call, Use use) {
  ContextModel& model = call.model;
  for (uint32_t slot = 0; slot <= proto::kTexCoord0 && model.pointers.knows_arrays(); ++slot) {
    const proto::ArrayTokens& tokens = proto::array_tokens(slot);
    const uint32_t unit = slot == proto::kTexCoord0 ? model.pointers.texture_unit() : 0;
    const proto::VertexArray* array = slot + unit < proto::kAttrib0 ? known_array(call, slot + unit) : nullptr;
    if (array != nullptr && model.info.has_state(tokens.stride) && use(tokens, *array)) return true;
  }
  return false;
}

void answer_pointer(Prediction& call, void** output, const proto::VertexArray& array) {
  put_output(call.start_answer(), output, std::as_bytes(std::span(&array.address, 1)));
}

}  // namespace

void vertex_array(Prediction& call, int64_t name) {
  name == kNone ? call.depend(call.is_replaying() || undisputed(call.model.pointers.object_name()) != 0)
                : void(find_object(call, kVertexArray, name));
}

void array_pointer(Prediction& call, GLsizei stride, const void* pointer) {
  constexpr GLsizei kEveryDriversStride = 2048;
  vertex_array(call, kNone);
  call.depend(bound_buffer(call, GL_ARRAY_BUFFER) != 0, pointer != nullptr,
              stride >= 0 && stride <= kEveryDriversStride ? 0 : stride);
}

void locked(Prediction& call) { depend_on(call, *call.model.state, kLocked); }

void set_locked(Prediction& call, bool is_locked) {
  call.write(*call.model.state, kLocked, is_locked ? Slot::holding(1) : Slot());
}

bool get_array_state(Prediction& call, GLenum pname, Output output) {
  return find_fixed_array(call, [&](const proto::ArrayTokens& tokens, const proto::VertexArray& array) {
    // With no output, the call is glIsEnabled.
    if (output.type == Output::kNowhere && pname == tokens.array)
      call.start_answer().put(static_cast<GLboolean>(array.enabled));
    if (output.type == Output::kNowhere || pname == GL_NONE) return pname == tokens.array;
    if (pname == tokens.size && tokens.array != GL_SECONDARY_COLOR_ARRAY)
      return answer_with(call, output, array.size);
    return (pname == tokens.array && answer_with(call, output, array.enabled)) ||
           (pname == tokens.type && answer_with(call, output, array.type)) ||
           (pname == tokens.stride && answer_with(call, output, array.stride)) ||
           (pname == tokens.buffer && answer_with(call, output, array.buffer));
  });
}

void get_array_pointer(Prediction& call, GLenum pname, void** pointer) {
  call.depend(pname);
  const bool is_known =
      find_fixed_array(call, [&](const proto::ArrayTokens& tokens, const proto::VertexArray& array) {
        if (pname == tokens.pointer) answer_pointer(call, pointer, array);
        return pname == tokens.pointer;
      });
  if (!is_known) call.doubt();
}

void get_attribute(Prediction& call, GLuint index, GLenum pname, Output output) {
  const proto::VertexArray* array =
      index < call.model.info.vertex_attribs ? known_array(call, proto::kAttrib0 + index) : nullptr;
  if (array == nullptr) return call.doubt();
  call.depend(pname, output.type);
  vertex_array(call, kNone);
  const std::pair<GLenum, uint32_t> values[] = {{GL_VERTEX_ATTRIB_ARRAY_ENABLED, array->enabled},
                                                {GL_VERTEX_ATTRIB_ARRAY_SIZE, array->size},
                                                {GL_VERTEX_ATTRIB_ARRAY_TYPE, array->type},
                                                {GL_VERTEX_ATTRIB_ARRAY_STRIDE, array->stride},
                                                {GL_VERTEX_ATTRIB_ARRAY_NORMALIZED, array->normalized},
                                                {GL_VERTEX_ATTRIB_ARRAY_INTEGER, array->integer},
                                                {GL_VERTEX_ATTRIB_ARRAY_DIVISOR, array->divisor},
                                                {GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING, array->buffer}};
  const auto* found = std::ranges::find(values, pname, &std::pair<GLenum, uint32_t>::first);
  if (found == std::end(values) || !answer_with(call, output, found->second)) call.doubt();
}

void get_attribute_pointer(Prediction& call, GLuint index, GLenum pname, void** pointer) {
  const proto::VertexArray* array =
      index < call.model.info.vertex_attribs ? known_array(call, proto::kAttrib0 + index) : nullptr;
  if (array == nullptr || pname != GL_VERTEX_ATTRIB_ARRAY_POINTER) return call.doubt();
  vertex_array(call, kNone);
  answer_pointer(call, pointer, *array);
}

void drawable(Prediction& call, GLenum mode) {
  ContextModel& model = call.model;
  call.depend(mode);
  complete(call, bound_framebuffer(call, GL_DRAW_FRAMEBUFFER));
  shaders(call);
  // GLES also counts whether the vertices fit in the buffers.
  model.info.api == Api::kGles ? no_feedback(call) : feedback_state(call);
  if (model.has_used_special_blending)
    depend_on_rows(call, {GL_BLEND, GL_BLEND_SRC_RGB, GL_BLEND_DST_RGB, GL_BLEND_SRC_ALPHA, GL_BLEND_DST_ALPHA,
                          GL_BLEND_EQUATION_RGB});
  if (!model.has_used_assembly_programs) return;
  depend_on_rows(call, {GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB});
  assembly_programs(call);
  if (model.uses(GL_FRAGMENT_SHADER_ATI) != 0 && !call.known_state(GL_FRAGMENT_SHADER_ATI).is_zero())
    call.doubt();
}

void arrays(Prediction& call) {
  const ContextModel& model = call.model;
  vertex_array(call, kNone);
  if (call.is_replaying()) return;
  if (model.group.mappings.any_exclusive() || model.shared->uses_element_base) call.doubt();
  if (model.pointers.list_mode != 0 ||
      (model.uses(GL_RENDER_MODE) != 0 && call.known_state(GL_RENDER_MODE).name() != GL_RENDER))
    doubt_buffer_arrays(call);
}

void elements(Prediction& call, const void* indices) {
  if (call.is_replaying()) return;
  const bool is_in_buffer = bound_buffer(call, GL_ELEMENT_ARRAY_BUFFER) != 0;
  call.depend(is_in_buffer, is_in_buffer ? address_of(indices) % 4 : indices != nullptr);
  // The server reads the indices, and refuses those that lie beyond the buffer.
  if (is_in_buffer && (call.model.pointers.list_mode != 0 || call.model.pointers.has_unbacked_arrays()))
    call.doubt();
}

void indirect_source(Prediction& call, GLenum target, const void* offset) {
  const BufferUse buffer = buffer_of(call, kNone, target, false);
  arrays(call);
  exactly(call, buffer);
  call.depend(address_of(offset));
  if (buffer.name == 0 || call.model.pointers.list_mode != 0 || call.model.pointers.has_unbacked_arrays())
    call.doubt();
}

void element(Prediction& call, GLint index) {
  if (call.is_replaying()) return call.succeeds();
  call.depend(index >= 0);
  if (call.model.shared->uses_element_base) call.doubt();
  doubt_buffer_arrays(call);
}

void element_base(Prediction& call, GLuint base) {
  call.depend(base <= INT32_MAX);
  call.model.shared->uses_element_base = true;
}

void group_counts(Prediction& call, GLuint x, GLuint y, GLuint z) {
  constexpr GLuint kEveryDriversCount = 65535;
  std::max({x, y, z}) <= kEveryDriversCount ? call.depend(true) : call.depend(x, y, z);
}

void has_begun(Prediction& call) { call.is_in_begin_end() ? call.succeeds() : call.doubt(); }

void begin_primitive(Prediction& call, bool begins) { call.note_primitive(begins); }

void not_selecting(Prediction& call) {
  if (call.known_state(GL_RENDER_MODE).name() == GL_SELECT) call.doubt();
}

}  // namespace glrelay::client::rules
