// The words that registry/rules.toml is written in. A word that is named for a thing, or for a condition, is a
// check: it puts into the call's key whatever the driver looks at there. One that is named for an action is an
// effect. Those that start with get_ give a query's answer, or the key that it is remembered under.
#pragma once

#include "client_lib/answers/rules/operands.h"

namespace glrelay::client::rules {

template <class... T>
void depend(Prediction& call, const T&... values) {
  call.depend(values...);
}

// Only whether each is below, at or above zero matters.
template <class... T>
void signs(Prediction& call, T... values) {
  (call.depend(values > 0 ? 1 : values == 0 ? 0 : static_cast<double>(values) < 0 ? -1 : 2), ...);
}

// No context that has been given this call can refuse it.
inline void succeeds(Prediction& call) { call.succeeds(); }
// Its outcome cannot be foreseen.
inline void doubt(Prediction& call) { call.doubt(); }
inline void may_fail_partly(Prediction& call) { call.may_fail_partly(); }
// An effect that does nothing. It makes the checks run even while the program ignores errors.
inline void stays_foreseen(Prediction& /*call*/) {}
inline const GLuint* result(Prediction& call) { return call.result(); }

// Numbers and text: numbers.cpp

// Which values from 0 up to a limit it has does not matter.
void below(Prediction& call, int64_t value, GLenum limit);
void fits(Prediction& call, int64_t width, int64_t height, GLenum limit);
void parameter(Prediction& call, const Values& values);
void short_text(Prediction& call, const GLchar* text, int64_t length, GLenum limit);
void texts(Prediction& call, const GLchar* const* strings, int64_t count);
// Names that start with gl_ are reserved.
void user_name(Prediction& call, const GLchar* name);
void none_negative(Prediction& call, const GLint* numbers, GLsizei count);

// Context state: state.cpp

// It can fail only where the context has no such function, or the condition is false.
void vertex(Prediction& call, bool is_valid);
// The unit's number, from 0. kNone is the active one.
uint32_t unit_of(Prediction& call, int64_t texunit);
void first_unit(Prediction& call);
void capability(Prediction& call, GLenum cap);
void set_capability(Prediction& call, GLenum cap, bool enabled);
void edit_capability_by_arguments(Prediction& call, GLenum cap);
void blending(Prediction& call, std::initializer_list<GLenum> tokens);
void set_hint(Prediction& call, GLenum target, GLenum mode);
// The setters of state.txt.
void set_state(Prediction& call, GLenum pname, std::initializer_list<double> values);
void set_args(Prediction& call, GLenum pname);
void set_edit(Prediction& call, GLenum pname);
void set_unknown(Prediction& call, GLenum pname);
void set_abandon(Prediction& call, GLenum pname);
void set_named(Prediction& call, const Values& values);
// A driver clamps the others.
bool is_plain_viewport(Prediction& call, GLint x, GLint y, GLsizei width, GLsizei height);
void forget_current_values(Prediction& call);
void uses_current_values(Prediction& call);
// For a stack, by the names of its depth and of its limit.
bool has_room(Prediction& call, GLenum depth, GLenum limit);
void is_deeper(Prediction& call, GLenum depth, int than);
void change_depth(Prediction& call, GLenum depth, int change);
void get_state(Prediction& call, GLenum pname, Output output);
void get_enabled(Prediction& call, GLenum cap);
void get_indexed_state(Prediction& call, GLenum pname, GLuint index, Output output);

// Lights, materials and the texture units' fixed functions: lighting.cpp

void set_light(Prediction& call, GLenum light, const Values& values);
void get_light(Prediction& call, GLenum light, GLenum pname, Output output);
void set_material(Prediction& call, GLenum face, const Values& values);
void get_material(Prediction& call, GLenum face, GLenum pname, Output output);
void set_clip_plane_by_arguments(Prediction& call, GLenum plane);
void get_clip_plane(Prediction& call, GLenum plane);
void set_environment(Prediction& call, int64_t texunit, GLenum target, const Values& values);
void get_environment(Prediction& call, int64_t texunit, GLenum target, GLenum pname);
void set_generation(Prediction& call, int64_t texunit, GLenum coord, const Values& values);
void get_generation(Prediction& call, int64_t texunit, GLenum coord, GLenum pname);

// Matrices: matrices.cpp

// kNone is the current mode.
MatrixUse matrix_of(Prediction& call, int64_t mode, bool is_fixed);
void can_push_matrix(Prediction& call, const MatrixUse& use);
void can_pop_matrix(Prediction& call, const MatrixUse& use);
void push_matrix(Prediction& call, const MatrixUse& use);
void pop_matrix(Prediction& call, const MatrixUse& use);
void load_identity(Prediction& call, const MatrixUse& use);
void load_matrix(Prediction& call, const MatrixUse& use, const Elements& elements);
void multiply(Prediction& call, const MatrixUse& use, const Elements& elements);
void translate(Prediction& call, const MatrixUse& use, double x, double y, double z);
void scale(Prediction& call, const MatrixUse& use, double x, double y, double z);
void rotate(Prediction& call, const MatrixUse& use, double degrees, double x, double y, double z);
// Left, right, bottom, top, near and far.
void volume(Prediction& call, const std::array<double, 6>& sides, bool is_frustum);
void ortho(Prediction& call, const MatrixUse& use, const std::array<double, 6>& sides);
void frustum(Prediction& call, const MatrixUse& use, const std::array<double, 6>& sides);

// Attribute stacks: attribute_stacks.cpp

void can_push_attributes(Prediction& call, bool client);
void can_pop_attributes(Prediction& call, bool client);
void push_attributes(Prediction& call, GLbitfield mask, bool client);
void pop_attributes(Prediction& call, bool client);

// Objects of any kind: objects.cpp

// Whether the name is 0, free, generated or an object's. A call that binds it may make the object, and fail
// later.
void existence(Prediction& call, ObjectKind kind, GLuint name);
// For a call that binds several, and goes on after one of them has failed.
void all_exist(Prediction& call, ObjectKind kind, GLsizei count, const GLuint* names);
void is_object(Prediction& call, ObjectKind kind, GLuint name);
void labelled(Prediction& call, GLenum identifier, GLuint name);
void created(Prediction& call, ObjectKind kind, GLsizei count, const GLuint* names, Existence existence,
             GLenum target);
// A call has succeeded in using the name.
void make_object(Prediction& call, ObjectKind kind, GLuint name);
void bind(Prediction& call, ObjectKind kind, GLenum binding, GLuint name);
void forget_object(Prediction& call, ObjectKind kind, GLuint name);
void deletable(Prediction& call, ObjectKind kind, GLsizei count, const GLuint* names);
void delete_objects(Prediction& call, ObjectKind kind, GLsizei count, const GLuint* names);
// Of a texture, a sampler or a framebuffer.
void set_parameter(Prediction& call, Record& object, const Values& values);
void get_parameter(Prediction& call, Record& object, GLenum pname);

// Buffers: buffers.cpp

// Where the server disputes the program's word, nothing can be predicted.
inline uint32_t undisputed(const Followed& state) {
  if (state.is_disputed()) throw Unpredictable();
  return state.value();
}
inline GLuint bound_buffer(Prediction& call, GLenum target) {
  return undisputed(call.model.pointers.buffer(target));
}
// By name, or else by the target that it is bound to.
BufferUse buffer_of(Prediction& call, int64_t name, int64_t target, bool is_ext);
void mapped_state(Prediction& call, const BufferUse& buffer);
void exactly(Prediction& call, const BufferUse& buffer);
void within(Prediction& call, const BufferUse& buffer, int64_t offset, int64_t size);
void copyable(Prediction& call, const BufferUse& from, const BufferUse& to, int64_t from_offset,
              int64_t to_offset, int64_t size);
void new_storage(Prediction& call, const BufferUse& buffer, int64_t size);
// `use` is the usage, or an immutable buffer's flags.
void set_storage(Prediction& call, const BufferUse& buffer, int64_t size, const void* data, GLenum use,
                 bool is_immutable);
// Without `data`, what is written is not known.
void write_buffer(Prediction& call, const BufferUse& buffer, int64_t offset, int64_t size, const void* data);
// From now on, draws or queries may write it.
void written_by_gl(Prediction& call, GLuint name);
void bind_buffer(Prediction& call, GLenum target, GLuint name);
void binding_index(Prediction& call, GLenum target, GLuint index);
void binding_range(Prediction& call, GLenum target, int64_t offset, int64_t size);
void bind_indexed(Prediction& call, GLenum target, GLuint index, GLuint name, int64_t offset, int64_t size);
void bind_several(Prediction& call, GLenum target, GLuint first, GLsizei count, const GLuint* names);
// What is known of the buffer, as a mapping needs it.
MapForesight foresee(Prediction& call, Record& buffer);
void mappable(Prediction& call, const BufferUse& buffer, int64_t offset, int64_t length);
void within_mapping(Prediction& call, const BufferUse& buffer, int64_t offset, int64_t length);
void get_buffer_parameter(Prediction& call, const BufferUse& buffer, GLenum pname, Output output);
void unpack(Prediction& call, ImageSize size, GLenum format, GLenum type, const void* pixels);
void unpack_compressed(Prediction& call, const void* data, GLsizei bytes);
void readable(Prediction& call, ImageSize size, GLenum format, GLenum type, const void* pixels);
void pack_something(Prediction& call);
// The server is asked at once for what the read has put in a buffer, unless the program does not seem to want
// that.
void pack_pixels(Prediction& call);
// The part of readable() that is about where the pixels go.
void fits_pack_buffer(Prediction& call, ImageSize size, GLenum format, GLenum type, const void* pixels);

// Textures and samplers: textures.cpp

// By name, or else by the target of a unit that it is bound to.
TextureUse texture_of(Prediction& call, int64_t texunit, int64_t name, int64_t target, bool is_ext);
void whole_texture(Prediction& call, GLuint name);
void whole_image(Prediction& call, GLenum target, GLuint name);
void bind_texture(Prediction& call, int64_t texunit, GLenum target, GLuint name);
void bind_by_name(Prediction& call, GLuint first, GLsizei count, const GLuint* names);
void bind_samplers(Prediction& call, GLuint first, GLsizei count, const GLuint* names);
void definable(Prediction& call, const TextureUse& texture, GLint level, GLenum format, ImageSize size,
               GLint border);
// `how` is whatever else the driver's choice of a format depends on.
void define_image(Prediction& call, const TextureUse& texture, GLint level, GLenum format, ImageSize size,
                  GLint border, Signature how);
void storable(Prediction& call, const TextureUse& texture, GLsizei levels, GLenum format, ImageSize size);
void define_storage(Prediction& call, const TextureUse& texture, GLsizei levels, GLenum format, ImageSize size,
                    Signature how);
void inside(Prediction& call, const TextureUse& texture, GLint level, ImageSize offset, ImageSize size);
void packable(Prediction& call, const TextureUse& texture, GLint level, GLenum format, GLenum type,
              const void* pixels);
void has_base(Prediction& call, const TextureUse& texture);
void generate_levels(Prediction& call, const TextureUse& texture);
void get_format(Prediction& call, GLenum target, GLenum format, GLenum pname, GLsizei count, Output output);
void get_level_parameter(Prediction& call, const TextureUse& texture, GLint level, GLenum pname, Output output);

// Framebuffers: framebuffers.cpp

Record& bound_framebuffer(Prediction& call, GLenum target);
// By name, or else by the target that it is bound to, which is the draw target unless it is given.
Record& framebuffer_of(Prediction& call, int64_t name, int64_t target);
Record& renderbuffer_of(Prediction& call, int64_t name, bool is_ext);
// Its completeness, and the formats of its buffers. Returns what it has put into the key.
Signature complete(Prediction& call, Record& framebuffer);
Signature read_source(Prediction& call);
void bind_framebuffer(Prediction& call, GLenum target, GLuint name);
void define_renderbuffer(Prediction& call, Record& renderbuffer, ImageSize size, Signature format);
void image_format(Prediction& call, GLuint renderbuffer);
void get_image_parameter(Prediction& call, Record& renderbuffer, GLenum pname, Output output);
void attachable(Prediction& call, GLuint name, GLint layer);
void attach(Prediction& call, Record& framebuffer, GLenum attachment, const Attachment& what);
void get_attachment(Prediction& call, Record& framebuffer, GLenum attachment, GLenum pname, GLint* value);
void choosable(Prediction& call, Record& framebuffer, GLsizei count, const GLenum* buffers, bool reads);
void choose(Prediction& call, Record& framebuffer, OwnField choice, GLsizei count, const GLenum* buffers);
// The corners of the source, and then those of the destination.
void blit(Prediction& call, Record& from, Record& to, const std::array<int64_t, 8>& corners);

// Shaders and programs: programs.cpp

// A shader's or a program's. One that has been deleted may or may not be there still.
Record& program_named(Prediction& call, GLuint name);
void shader_type(Prediction& call, GLenum type);
// The server has made and linked it.
void adopt_program(Prediction& call, GLuint name);
void delete_program(Prediction& call, GLuint name);
void set_source(Prediction& call, GLuint shader, GLsizei count, const GLchar* const* strings,
                const GLint* lengths);
// A shader that was given as a binary cannot be compiled.
void compilable(Prediction& call, GLuint shader);
void compile(Prediction& call, GLuint shader);
void forget_compiled(Prediction& call, GLsizei count, const GLuint* shaders);
void change_included_strings(Prediction& call);
void attachment(Prediction& call, GLuint program, GLuint shader);
void attach_shader(Prediction& call, GLuint program, GLuint shader);
void detach_shader(Prediction& call, GLuint program, GLuint shader);
void set_link_input(Prediction& call, GLuint program, Signature input, GLsizei count,
                    const GLchar* const* names);
void set_link_parameter(Prediction& call, GLuint program, GLenum pname, GLint value);
void link(Prediction& call, GLuint program);
void load_binary(Prediction& call, GLuint program, GLenum format, const void* binary, GLsizei length);
void validate(Prediction& call, GLuint program);
void set_block_binding(Prediction& call, GLuint program, Signature binding);
void linked(Prediction& call, GLuint program);
void block_bindings(Prediction& call, GLuint program);
void usable(Prediction& call, GLuint program);
void use_program(Prediction& call, GLuint program);
void set_stages(Prediction& call, GLuint pipeline, GLbitfield stages, GLuint program);
void set_active_program(Prediction& call, GLuint pipeline, GLuint program);
// All that decides whether the programs in use can draw.
void shaders(Prediction& call);
// `integers` are the values of a call that can set a sampler.
void uniform(Prediction& call, int64_t program, GLint location, GLsizei count, const GLint* integers);
// A draw fails if samplers of two types share a unit.
void set_samplers(Prediction& call, int64_t program, GLint location, GLsizei count, const GLint* units);
void assembly_programs(Prediction& call);
void bind_assembly_program(Prediction& call, GLenum target, GLuint name);
void change_assembly_programs(Prediction& call);
void delete_assembly_programs(Prediction& call, GLsizei count, const GLuint* names);
// The names of the shaders that are attached, in order.
void get_attached(Prediction& call, GLuint program, GLsizei most, GLsizei* count, GLuint* names);

// What programs ask about shaders: program_queries.cpp

void get_program_parameter(Prediction& call, GLuint name, GLenum pname, GLint* value);
void get_log(Prediction& call, GLuint name, GLsizei size, GLsizei* length, GLchar* log);
void get_precision(Prediction& call);
void get_source(Prediction& call, GLuint shader);
void get_location(Prediction& call, GLuint program, const GLchar* name, bool of_uniform);
void get_block_index(Prediction& call, GLuint program, const GLchar* name);
void get_variable(Prediction& call, GLuint program, GLuint index, GLsizei size, GLsizei* length, GLint* count,
                  GLenum* type, GLchar* name, bool of_uniform);

// Queries, fences and transform feedback: queries.cpp

void fence(Prediction& call, const void* sync);
// For the calls that cannot fail with a fence that exists and with valid parameters.
void live_fence(Prediction& call, const void* sync, bool is_valid);
void query_object(Prediction& call, GLuint id);
void query_result(Prediction& call, GLuint id, GLenum pname);
void query_target(Prediction& call, GLenum target, GLuint index);
void begin_query(Prediction& call, GLenum target, GLuint index, GLuint id);
void end_query(Prediction& call, GLenum target, GLuint index);
void count_query(Prediction& call, GLenum target, GLuint id);
void get_query_target(Prediction& call, GLenum target, GLuint index, GLenum pname, GLint* value);
void condition(Prediction& call);
void set_condition(Prediction& call, bool is_set);
// Whether it is active or paused, and with what.
void feedback_state(Prediction& call);
void feedback_buffers(Prediction& call);
void change_feedback(Prediction& call, GLuint name);
void begin_feedback(Prediction& call, GLenum mode);
void pause_feedback(Prediction& call, bool is_paused);
void end_feedback(Prediction& call);
// For the calls that fail for one program, the one that is active there.
void no_feedback(Prediction& call);

// Draws and vertex arrays: draws.cpp

void vertex_array(Prediction& call, int64_t name);
void array_pointer(Prediction& call, GLsizei stride, const void* pointer);
void locked(Prediction& call);
void set_locked(Prediction& call, bool is_locked);
void get_array_pointer(Prediction& call, GLenum pname, void** pointer);
void get_attribute(Prediction& call, GLuint index, GLenum pname, Output output);
void get_attribute_pointer(Prediction& call, GLuint index, GLenum pname, void** pointer);
// All the state that decides whether primitives of this mode can be drawn.
void drawable(Prediction& call, GLenum mode);
void arrays(Prediction& call);
void elements(Prediction& call, const void* indices);
void indirect_source(Prediction& call, GLenum target, const void* offset);
void element(Prediction& call, GLint index);
void element_base(Prediction& call, GLuint base);
void group_counts(Prediction& call, GLuint x, GLuint y, GLuint z);
void has_begun(Prediction& call);
void begin_primitive(Prediction& call, bool begins);
// Outside selection, the name stack cannot overflow.
void not_selecting(Prediction& call);

// Display lists: display_lists.cpp

// Finds out whether the server is between glBegin and glEnd, if that is in doubt.
void located(Prediction& call);
void compiling(Prediction& call);
void open_list(Prediction& call, GLuint name);
void close_list(Prediction& call);
void created_lists(Prediction& call, GLuint first, GLsizei range);
void delete_lists(Prediction& call, GLuint first, GLsizei range);
void call_list(Prediction& call, GLuint name);
void call_lists(Prediction& call, GLsizei count, GLenum type, const void* names);
void list_base(Prediction& call);

}  // namespace glrelay::client::rules
