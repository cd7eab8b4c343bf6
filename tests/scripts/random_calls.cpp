#include "tests/scripts/random_calls.h"

#include <numeric>
#include <utility>

namespace {

using enum glrelay::proto::ObjectKind;
using glrelay::proto::ObjectKind;
// A braced list is evaluated in order, which a call's parameters are not.
using Arguments = std::vector<int64_t>;

int64_t token(Script& s, std::initializer_list<int64_t> choices) {
  const auto value = s.pick<int64_t>(choices);
  s.note(static_cast<double>(value));
  return value;
}

int64_t address(const void* pointer) { return reinterpret_cast<intptr_t>(pointer); }

template <class T>
T convert(int64_t value) {
  if constexpr (std::is_pointer_v<T>) {
    return reinterpret_cast<T>(value);
  } else {
    return static_cast<T>(value);
  }
}

template <class Result, class... T>
Result make(Script& /*s*/, Result (*function)(T...), const Arguments& arguments) {
  return [&]<size_t... kAt>(std::index_sequence<kAt...>) { return function(convert<T>(arguments.at(kAt))...); }
  (std::index_sequence_for<T...>());
}

template <class Function>
void ask(Script& s, Function function, const Arguments& arguments) {
  s.note(make(s, function, arguments));
  ++s.questions;
}

template <class T, class Function>
void get(Script& s, Function function, Arguments arguments) {
  std::array<T, 4> values = {77, 77, 77, 77};
  arguments.push_back(address(values.data()));
  make(s, function, arguments);
  for (const T value : values) s.note(value);
  ++s.questions;
}

const std::vector<uint8_t>& counting() {
  static const std::vector<uint8_t> bytes = [] {
    std::vector<uint8_t> all(1 << 16);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }();
  return bytes;
}

int64_t pixels(Script& s, GLenum binding) {
  GLint buffer = 0;
  s.gl.GetIntegerv(binding, &buffer);
  return buffer != 0 ? token(s, {0, 1, 48}) : address(counting().data());
}

int64_t capability(Script& s) {
  return token(s, {GL_BLEND, GL_DEPTH_TEST, GL_TEXTURE_2D, GL_LIGHTING, GL_COLOR_MATERIAL, GL_FRAMEBUFFER_SRGB,
                   GL_SCISSOR_TEST, GL_FRAGMENT_PROGRAM_ARB, GL_VIEWPORT});
}
int64_t light(Script& s) { return token(s, {GL_LIGHT0, GL_LIGHT1, 0}); }
int64_t light_name(Script& s) { return token(s, {GL_DIFFUSE, GL_POSITION, GL_SPOT_CUTOFF}); }
int64_t target(Script& s) {
  return token(s, {GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_2D_ARRAY, 0});
}
int64_t image_target(Script& s) {
  return token(
      s, {GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_PROXY_TEXTURE_2D});
}
int64_t format(Script& s) {
  return token(
      s, {GL_RGBA8, GL_RGBA8, GL_RGBA, GL_DEPTH_COMPONENT24, GL_DEPTH24_STENCIL8, GL_RGBA8UI, GL_RGB9_E5, 0});
}
int64_t size(Script& s) { return token(s, {4, 4, 4, 16, 16, 5, 0, 100000}); }
int64_t buffer_target(Script& s) {
  return token(s, {GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, GL_COPY_READ_BUFFER, GL_PIXEL_UNPACK_BUFFER, 0});
}

void set_some_state(Script& s) {
  const StateSetter& setter = state_setters()[s.below(state_setters().size())];
  s.say(setter.name);
  // These would make later calls read memory that they have not been given.
  if (std::string_view(setter.name).find("PixelStore") == std::string_view::npos &&
      std::string_view(setter.name).find("Client") == std::string_view::npos)
    setter.call(s);
  s.ask(setter.rows[s.below(setter.rows.size())], static_cast<int>(s.below(2)));
}

void ask_some_state(Script& s) {
  const auto rows = glrelay::proto::state_rows();
  const GLenum often =
      s.pick({GL_MODELVIEW_MATRIX, GL_PROJECTION_MATRIX, GL_TEXTURE_MATRIX, GL_MODELVIEW_STACK_DEPTH,
              GL_ATTRIB_STACK_DEPTH, GL_TEXTURE_BINDING_2D, GL_TEXTURE_BINDING_CUBE_MAP, GL_ACTIVE_TEXTURE,
              GL_SAMPLER_BINDING, GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING,
              GL_RENDERBUFFER_BINDING, GL_CURRENT_PROGRAM, GL_BLEND, GL_TEXTURE_2D, GL_SAMPLES,
              GL_CURRENT_COLOR, GL_SHADE_MODEL, GL_MATRIX_MODE});
  const GLenum pname = s.below(3) != 0 ? often : rows[s.below(rows.size())].pname;
  s.ask(pname, static_cast<int>(s.below(s.below(4) == 0 ? Script::kForms : 2)));
}

void set_texture_parameter(Script& s) {
  // Mesa reads past its array of levels if the base is large.
  if (s.below(2) == 0)
    return make(
        s, s.gl.TexParameteri,
        {target(s), token(s, {GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL}), token(s, {0, 0, 1, 5, -1})});
  make(s, s.gl.TexParameteri,
       {target(s), token(s, {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MIN_LOD, GL_TEXTURE_SWIZZLE_R}),
        token(s, {0, GL_LINEAR, GL_GREEN})});
}

void pop_attributes(Script& s) {
  // Mesa passes over a group that nothing has touched, and the server touches these when it changes contexts.
  s.gl.ClearIndex(static_cast<GLfloat>(s.below(1000)));
  s.gl.PixelZoom(static_cast<GLfloat>(s.below(1000)), 1);
  s.gl.PopAttrib();
}

void remove(Script& s, ObjectKind kind, void (*remove)(GLsizei, const GLuint*)) {
  const GLuint name = s.object(kind);
  if (s.below(3) == 0) remove(1, &name);
}

void renew(Script& s, ObjectKind kind, void (*remove)(GLsizei, const GLuint*),
           void (*generate)(GLsizei, GLuint*)) {
  GLuint& name = s.names.at(static_cast<size_t>(kind)).at(token(s, {0, 1, 2, 3}));
  remove(1, &name);
  generate(1, &name);
}

void get_attachment(Script& s, GLenum attachment) {
  GLint type = GL_NONE;
  GLint name = 0;
  s.gl.GetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, attachment, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE,
                                           &type);
  s.gl.GetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, attachment, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME,
                                           &name);
  s.note(type);
  s.note_name(type == GL_TEXTURE ? kTexture : kRenderbuffer, name);
  get<GLint>(s, s.gl.GetFramebufferAttachmentParameteriv,
             {GL_FRAMEBUFFER, attachment, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE});
}

void map(Script& s) {
  const int64_t bound = buffer_target(s);
  const int64_t access = token(s, {GL_MAP_READ_BIT, GL_MAP_READ_BIT | GL_MAP_WRITE_BIT,
                                   GL_MAP_WRITE_BIT | GL_MAP_INVALIDATE_RANGE_BIT, 0});
  auto* bytes = static_cast<uint8_t*>(make(s, s.gl.MapBufferRange, {bound, token(s, {0, 24, 60}), 16, access}));
  s.note(bytes != nullptr);
  for (size_t i = 0; i < 16 && bytes != nullptr; ++i) {
    if ((access & GL_MAP_READ_BIT) != 0) s.note(bytes[i]);
    if ((access & GL_MAP_WRITE_BIT) != 0) bytes[i] = s.below(256);
  }
  ask(s, s.gl.UnmapBuffer, {bound});
}

GLuint link_program(Script& s, const char* body) {
  const GLuint program = s.gl.CreateProgram();
  for (const GLenum type : {GL_VERTEX_SHADER, GL_FRAGMENT_SHADER}) {
    const std::array<const char*, 2> source = {
        "#version 100\nprecision mediump float;\n",
        type == GL_VERTEX_SHADER ? "void main() { gl_Position = vec4(2); }" : body};
    const GLuint shader = s.gl.CreateShader(type);
    s.gl.ShaderSource(shader, 2, source.data(), nullptr);
    s.gl.CompileShader(shader);
    if (s.below(2) == 0) get<GLint>(s, s.gl.GetShaderiv, {shader, GL_COMPILE_STATUS});
    s.gl.AttachShader(program, shader);
    s.gl.DeleteShader(shader);
  }
  s.gl.LinkProgram(program);
  return program;
}

void build_program(Script& s) {
  GLuint& program = s.names.at(static_cast<size_t>(kProgram)).at(token(s, {0, 1, 2, 3}));
  s.gl.DeleteProgram(program);
  const std::array<const char*, 3> bodies = {
      "uniform sampler2D flat2; uniform samplerCube cube; uniform vec4 colors[2]; void main() { gl_FragColor = "
      "texture2D(flat2, colors[0].xy) + textureCube(cube, colors[1].xyz); }",
      "uniform vec4 colors[3]; void main() { gl_FragColor = colors[2]; }", "no shader"};
  program = link_program(s, bodies.at(token(s, {0, 0, 1, 2})));
}

void compile_list(Script& s) {
  const int64_t name = token(s, {1, 2, 3});
  make(s, s.gl.NewList, {name, token(s, {GL_COMPILE, GL_COMPILE_AND_EXECUTE})});
  for (size_t left = s.below(8); left > 0; --left) {
    const RandomCall& inner = random_calls()[s.below(random_calls().size())];
    const std::string_view its_name = inner.name;
    // A list that calls an earlier one cannot call itself.
    if (its_name == "CallList" && name > 1) s.gl.CallList(name - 1);
    if (its_name == "CallList" || its_name == "NewList" || its_name == "DrawArrays" ||
        its_name == "use_context")
      continue;
    s.say("  " + std::string(its_name));
    inner.call(s);
  }
  s.gl.EndList();
}

}  // namespace

void prepare_for_destruction(Script& s) {
  for (int context = 0; context < 2; ++context) {
    for (const GLenum target :
         {GL_ANY_SAMPLES_PASSED, GL_SAMPLES_PASSED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN})
      s.gl.EndQuery(target);
    s.gl.UseProgram(link_program(s, "void main() {}"));
    s.gl.DrawArrays(GL_POINTS, 0, 0);
    s.switch_context();
  }
}

// Draws, clears and copies are empty. They are validated like any other, and llvmpipe does not survive running
// them in all of these states.
const std::vector<RandomCall>& random_calls() {
  static const std::vector<RandomCall> calls = {
      // State
      {"set", 14, false, [](Script& s) { set_some_state(s); }},
      {"ask", 30, false, [](Script& s) { ask_some_state(s); }},
      {"Enable", 6, false, [](Script& s) { s.pick<bool>({true, false}) ? make(s, s.gl.Enable, {capability(s)}) : make(s, s.gl.Disable, {capability(s)}); }},
      {"Enablei", 1, false, [](Script& s) { make(s, s.gl.Enablei, {token(s, {GL_BLEND, GL_SCISSOR_TEST, GL_FOG}), token(s, {0, 1, 99})}); }},
      {"IsEnabledi", 1, false, [](Script& s) { ask(s, s.gl.IsEnabledi, {token(s, {GL_BLEND, GL_SCISSOR_TEST}), token(s, {0, 1, 99})}); }},
      {"Hint", 1, false, [](Script& s) { make(s, s.gl.Hint, {token(s, {GL_FOG_HINT, GL_LINE_SMOOTH_HINT, GL_DEPTH_FUNC}), token(s, {GL_NICEST, GL_FASTEST, 0})}); }},
      {"PixelStorei", 1, false, [](Script& s) { make(s, s.gl.PixelStorei, {token(s, {GL_UNPACK_ALIGNMENT, GL_UNPACK_ROW_LENGTH, GL_PACK_SWAP_BYTES, GL_PACK_SKIP_ROWS}), token(s, {0, 1, 4, 8, -1})}); }},
      {"use_context", 1, false, [](Script& s) { s.switch_context(); }},
      {"PushAttrib", 3, true, [](Script& s) { make(s, s.gl.PushAttrib, {token(s, {GL_ALL_ATTRIB_BITS, GL_ENABLE_BIT, GL_TEXTURE_BIT, GL_COLOR_BUFFER_BIT, GL_LIGHTING_BIT | GL_CURRENT_BIT, GL_TRANSFORM_BIT | GL_VIEWPORT_BIT})}); }},
      {"PopAttrib", 3, true, [](Script& s) { pop_attributes(s); }},
      {"PushClientAttrib", 1, true, [](Script& s) { make(s, s.gl.PushClientAttrib, {token(s, {GL_CLIENT_PIXEL_STORE_BIT, GL_CLIENT_VERTEX_ARRAY_BIT})}); }},
      {"PopClientAttrib", 1, true, [](Script& s) { make(s, s.gl.PopClientAttrib, {}); }},
      {"Lightfv", 1, true, [](Script& s) { const auto values = s.any_array<GLfloat>(""); make(s, s.gl.Lightfv, {light(s), light_name(s), address(values.data())}); }},
      {"GetLightfv", 2, true, [](Script& s) { get<GLfloat>(s, s.gl.GetLightfv, {light(s), light_name(s)}); }},
      {"Materialf", 1, true, [](Script& s) { make(s, s.gl.Materialf, {token(s, {GL_FRONT, GL_FRONT_AND_BACK, 0}), token(s, {GL_SHININESS}), token(s, {0, 20, 128, 129})}); }},
      {"GetMaterialfv", 1, true, [](Script& s) { get<GLfloat>(s, s.gl.GetMaterialfv, {token(s, {GL_FRONT, GL_BACK}), token(s, {GL_SHININESS, GL_DIFFUSE})}); }},
      {"TexEnvi", 1, true, [](Script& s) { make(s, s.gl.TexEnvi, {token(s, {GL_TEXTURE_ENV}), token(s, {GL_TEXTURE_ENV_MODE}), token(s, {GL_REPLACE, GL_DECAL, 0})}); }},
      {"GetTexEnviv", 1, true, [](Script& s) { get<GLint>(s, s.gl.GetTexEnviv, {GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE}); }},
      // Matrices
      {"MatrixMode", 3, true, [](Script& s) { make(s, s.gl.MatrixMode, {token(s, {GL_MODELVIEW, GL_PROJECTION, GL_TEXTURE, 0})}); }},
      {"PushMatrix", 2, true, [](Script& s) { make(s, s.gl.PushMatrix, {}); }},
      {"PopMatrix", 2, true, [](Script& s) { make(s, s.gl.PopMatrix, {}); }},
      {"LoadIdentity", 2, true, [](Script& s) { make(s, s.gl.LoadIdentity, {}); }},
      {"Translatef", 1, true, [](Script& s) { make(s, s.gl.Translatef, {token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30})}); }},
      {"Scaled", 1, true, [](Script& s) { make(s, s.gl.Scaled, {token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30})}); }},
      {"Rotatef", 1, true, [](Script& s) { make(s, s.gl.Rotatef, {token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30})}); }},
      {"Frustum", 1, true, [](Script& s) { make(s, s.gl.Frustum, {token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30}), -1, 1, token(s, {0, 1, -2, 30}), 50}); }},
      {"MatrixOrthoEXT", 1, true, [](Script& s) { make(s, s.gl.MatrixOrthoEXT, {token(s, {GL_PROJECTION, GL_TEXTURE1}), token(s, {0, 1, -2, 30}), token(s, {0, 1, -2, 30}), -1, 1, -1, 1}); }},
      // Objects
      {"GenTextures", 1, false, [](Script& s) { renew(s, kTexture, s.gl.DeleteTextures, s.gl.GenTextures); }},
      {"DeleteTextures", 1, false, [](Script& s) { remove(s, kTexture, s.gl.DeleteTextures); }},
      {"IsTexture", 1, false, [](Script& s) { ask(s, s.gl.IsTexture, {s.object(kTexture)}); }},
      {"GenBuffers", 1, false, [](Script& s) { renew(s, kBuffer, s.gl.DeleteBuffers, s.gl.GenBuffers); }},
      {"DeleteBuffers", 1, false, [](Script& s) { remove(s, kBuffer, s.gl.DeleteBuffers); }},
      {"IsBuffer", 1, false, [](Script& s) { ask(s, s.gl.IsBuffer, {s.object(kBuffer)}); }},
      {"GenFramebuffers", 1, false, [](Script& s) { renew(s, kFramebuffer, s.gl.DeleteFramebuffers, s.gl.GenFramebuffers); }},
      {"DeleteFramebuffers", 1, false, [](Script& s) { remove(s, kFramebuffer, s.gl.DeleteFramebuffers); }},
      {"IsFramebuffer", 1, false, [](Script& s) { ask(s, s.gl.IsFramebuffer, {s.object(kFramebuffer)}); }},
      {"GenRenderbuffers", 1, false, [](Script& s) { renew(s, kRenderbuffer, s.gl.DeleteRenderbuffers, s.gl.GenRenderbuffers); }},
      {"DeleteRenderbuffers", 1, false, [](Script& s) { remove(s, kRenderbuffer, s.gl.DeleteRenderbuffers); }},
      {"IsRenderbuffer", 1, false, [](Script& s) { ask(s, s.gl.IsRenderbuffer, {s.object(kRenderbuffer)}); }},
      {"GenSamplers", 1, false, [](Script& s) { renew(s, kSampler, s.gl.DeleteSamplers, s.gl.GenSamplers); }},
      {"IsSampler", 1, false, [](Script& s) { ask(s, s.gl.IsSampler, {s.object(kSampler)}); }},
      {"GenVertexArrays", 1, false, [](Script& s) { renew(s, kVertexArray, s.gl.DeleteVertexArrays, s.gl.GenVertexArrays); }},
      {"IsVertexArray", 1, false, [](Script& s) { ask(s, s.gl.IsVertexArray, {s.object(kVertexArray)}); }},
      {"GenQueries", 1, false, [](Script& s) { renew(s, kQuery, s.gl.DeleteQueries, s.gl.GenQueries); }},
      {"IsQuery", 1, false, [](Script& s) { ask(s, s.gl.IsQuery, {s.object(kQuery)}); }},
      // Textures
      {"ActiveTexture", 2, false, [](Script& s) { make(s, s.gl.ActiveTexture, {token(s, {GL_TEXTURE0, GL_TEXTURE1, GL_TEXTURE9, 0})}); }},
      {"BindTexture", 6, false, [](Script& s) { make(s, s.gl.BindTexture, {target(s), s.object(kTexture)}); }},
      {"BindTextureUnit", 1, false, [](Script& s) { make(s, s.gl.BindTextureUnit, {token(s, {0, 1}), s.object(kTexture)}); }},
      {"BindSampler", 1, false, [](Script& s) { make(s, s.gl.BindSampler, {token(s, {0, 1, 999}), s.object(kSampler)}); }},
      {"TexImage2D", 5, false, [](Script& s) { make(s, s.gl.TexImage2D, {image_target(s), token(s, {0, 0, 0, 1, 2, -1}), format(s), size(s), size(s), 0, token(s, {GL_RGBA, GL_RGBA, GL_DEPTH_COMPONENT}), token(s, {GL_UNSIGNED_BYTE, GL_FLOAT}), 0}); }},
      {"TexImage3D", 1, false, [](Script& s) { make(s, s.gl.TexImage3D, {token(s, {GL_TEXTURE_2D_ARRAY, GL_TEXTURE_3D}), token(s, {0, 0, 0, 1, 2, -1}), format(s), size(s), size(s), token(s, {1, 3}), 0, GL_RGBA, GL_UNSIGNED_BYTE, 0}); }},
      {"TexStorage2D", 1, false, [](Script& s) { make(s, s.gl.TexStorage2D, {target(s), token(s, {1, 3, 9}), format(s), size(s), size(s)}); }},
      {"GenerateMipmap", 2, false, [](Script& s) { make(s, s.gl.GenerateMipmap, {target(s)}); }},
      {"TexSubImage2D", 3, false, [](Script& s) { make(s, s.gl.TexSubImage2D, {image_target(s), token(s, {0, 0, 0, 1, 2, -1}), token(s, {0, 2, -1}), 0, token(s, {1, 4, 16}), token(s, {1, 4}), GL_RGBA, GL_UNSIGNED_BYTE, pixels(s, GL_PIXEL_UNPACK_BUFFER_BINDING)}); }},
      {"CopyTexSubImage2D", 1, false, [](Script& s) { make(s, s.gl.CopyTexSubImage2D, {image_target(s), token(s, {0, 0, 0, 1, 2, -1}), 0, 0, 0, 0, token(s, {1, 16}), 0}); }},
      {"TexParameteri", 3, false, [](Script& s) { set_texture_parameter(s); }},
      {"SamplerParameteri", 1, false, [](Script& s) { make(s, s.gl.SamplerParameteri, {s.object(kSampler), token(s, {GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL, GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MIN_LOD, GL_TEXTURE_SWIZZLE_R}), token(s, {0, GL_LINEAR})}); }},
      {"GetTexParameteriv", 2, false, [](Script& s) { get<GLint>(s, s.gl.GetTexParameteriv, {target(s), token(s, {GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL, GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MIN_LOD, GL_TEXTURE_SWIZZLE_R})}); }},
      {"GetSamplerParameterfv", 1, false, [](Script& s) { get<GLfloat>(s, s.gl.GetSamplerParameterfv, {s.object(kSampler), token(s, {GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL, GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MIN_LOD, GL_TEXTURE_SWIZZLE_R})}); }},
      {"GetTexLevelParameteriv", 5, false, [](Script& s) { get<GLint>(s, s.gl.GetTexLevelParameteriv, {image_target(s), token(s, {0, 0, 0, 1, 2, -1}), token(s, {GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_INTERNAL_FORMAT, GL_TEXTURE_RED_SIZE})}); }},
      // Framebuffers
      {"BindFramebuffer", 3, false, [](Script& s) { make(s, s.gl.BindFramebuffer, {token(s, {GL_FRAMEBUFFER, GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER}), s.object(kFramebuffer)}); }},
      {"BindRenderbuffer", 2, false, [](Script& s) { make(s, s.gl.BindRenderbuffer, {GL_RENDERBUFFER, s.object(kRenderbuffer)}); }},
      {"RenderbufferStorageMultisample", 2, false, [](Script& s) { make(s, s.gl.RenderbufferStorageMultisample, {GL_RENDERBUFFER, token(s, {0, 0, 4, 99}), format(s), size(s), size(s)}); }},
      {"FramebufferTexture2D", 3, false, [](Script& s) { make(s, s.gl.FramebufferTexture2D, {token(s, {GL_FRAMEBUFFER, GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER}), token(s, {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_DEPTH_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT}), image_target(s), s.object(kTexture), token(s, {0, 0, 0, 1, 2, -1})}); }},
      {"FramebufferTextureLayer", 1, false, [](Script& s) { make(s, s.gl.FramebufferTextureLayer, {token(s, {GL_FRAMEBUFFER, GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER}), token(s, {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_DEPTH_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT}), s.object(kTexture), 0, token(s, {0, 2, 7})}); }},
      {"FramebufferRenderbuffer", 3, false, [](Script& s) { make(s, s.gl.FramebufferRenderbuffer, {token(s, {GL_FRAMEBUFFER, GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER}), token(s, {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_DEPTH_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT}), GL_RENDERBUFFER, s.object(kRenderbuffer)}); }},
      {"CheckFramebufferStatus", 5, false, [](Script& s) { ask(s, s.gl.CheckFramebufferStatus, {token(s, {GL_FRAMEBUFFER, GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER})}); }},
      {"ReadBuffer", 1, false, [](Script& s) { make(s, s.gl.ReadBuffer, {token(s, {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_NONE})}); }},
      {"DrawBuffer", 1, false, [](Script& s) { make(s, s.gl.DrawBuffer, {token(s, {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_NONE})}); }},
      {"GetFramebufferAttachmentParameteriv", 2, false, [](Script& s) { get_attachment(s, static_cast<GLenum>(token(s, {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_DEPTH_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT}))); }},
      {"GetRenderbufferParameteriv", 1, false, [](Script& s) { get<GLint>(s, s.gl.GetRenderbufferParameteriv, {GL_RENDERBUFFER, token(s, {GL_RENDERBUFFER_WIDTH, GL_RENDERBUFFER_SAMPLES})}); }},
      {"Clear", 2, false, [](Script& s) { make(s, s.gl.Clear, {token(s, {0, 0, 1})}); }},
      {"BlitFramebuffer", 2, false, [](Script& s) { make(s, s.gl.BlitFramebuffer, {0, 0, 4, 0, 0, 0, token(s, {4, 8}), 0, token(s, {GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT}), token(s, {GL_NEAREST, GL_LINEAR})}); }},
      // Buffers
      {"BindBuffer", 4, false, [](Script& s) { make(s, s.gl.BindBuffer, {buffer_target(s), s.object(kBuffer)}); }},
      {"BindBufferRange", 1, false, [](Script& s) { make(s, s.gl.BindBufferRange, {GL_UNIFORM_BUFFER, token(s, {0, 1, 999}), s.object(kBuffer), token(s, {0, 4, 256}), token(s, {0, 16})}); }},
      {"BufferData", 3, false, [](Script& s) { make(s, s.gl.BufferData, {buffer_target(s), token(s, {0, 64, 1024, -1}), address(counting().data()), token(s, {GL_STATIC_DRAW, GL_STREAM_READ, 0})}); }},
      {"BufferSubData", 2, false, [](Script& s) { make(s, s.gl.BufferSubData, {buffer_target(s), token(s, {0, 32, -1}), token(s, {0, 16, 100}), address(counting().data() + 7)}); }},
      {"CopyBufferSubData", 1, false, [](Script& s) { make(s, s.gl.CopyBufferSubData, {buffer_target(s), buffer_target(s), token(s, {0, 32}), token(s, {0, 8}), token(s, {16, 100})}); }},
      {"MapBufferRange", 4, false, [](Script& s) { map(s); }},
      {"GetBufferParameteriv", 2, false, [](Script& s) { get<GLint>(s, s.gl.GetBufferParameteriv, {buffer_target(s), token(s, {GL_BUFFER_SIZE, GL_BUFFER_USAGE, GL_BUFFER_MAPPED})}); }},
      {"GetIntegeri_v", 1, false, [](Script& s) { get<GLint>(s, s.gl.GetIntegeri_v, {token(s, {GL_UNIFORM_BUFFER_START, GL_UNIFORM_BUFFER_SIZE, GL_VIEWPORT, GL_BLEND_SRC_RGB}), token(s, {0, 1, 999})}); }},
      // Programs
      {"program", 1, false, [](Script& s) { build_program(s); }},
      {"UseProgram", 3, false, [](Script& s) { make(s, s.gl.UseProgram, {s.object(kProgram)}); }},
      {"LinkProgram", 1, false, [](Script& s) { make(s, s.gl.LinkProgram, {s.object(kProgram)}); }},
      {"IsProgram", 1, false, [](Script& s) { ask(s, s.gl.IsProgram, {s.object(kProgram)}); }},
      {"DeleteProgram", 1, false, [](Script& s) { make(s, s.gl.DeleteProgram, {s.below(4) == 0 ? s.object(kProgram) : 0}); }},
      {"Uniform1i", 4, false, [](Script& s) { make(s, s.gl.Uniform1i, {token(s, {0, 1, 2, 3, -1, 50}), token(s, {0, 1, 999})}); }},
      {"Uniform4f", 2, false, [](Script& s) { make(s, s.gl.Uniform4f, {token(s, {0, 1, 2, 3, -1, 50}), 0, 0, 0, 1}); }},
      {"GetProgramiv", 2, false, [](Script& s) { get<GLint>(s, s.gl.GetProgramiv, {s.object(kProgram), token(s, {GL_LINK_STATUS, GL_ACTIVE_UNIFORMS, GL_ATTACHED_SHADERS, GL_DELETE_STATUS, GL_COMPILE_STATUS})}); }},
      {"GetUniformLocation", 2, false, [](Script& s) { ask(s, s.gl.GetUniformLocation, {s.object(kProgram), address(s.pick<const char*>({"flat2", "cube", "colors", "colors[1]", "colors[2]", "none"}))}); }},
      // Queries and draws
      {"BeginQuery", 2, false, [](Script& s) { make(s, s.gl.BeginQuery, {token(s, {GL_ANY_SAMPLES_PASSED, GL_SAMPLES_PASSED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN}), s.object(kQuery)}); }},
      {"EndQuery", 2, false, [](Script& s) { make(s, s.gl.EndQuery, {token(s, {GL_ANY_SAMPLES_PASSED, GL_SAMPLES_PASSED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN})}); }},
      {"BindVertexArray", 2, false, [](Script& s) { make(s, s.gl.BindVertexArray, {s.object(kVertexArray)}); }},
      {"VertexAttribPointer", 1, false, [](Script& s) { make(s, s.gl.VertexAttribPointer, {token(s, {1, 2, 99}), token(s, {2, 4, 5}), token(s, {GL_FLOAT, GL_SHORT}), token(s, {0, 1}), token(s, {0, 16, -1}), 0}); }},
      {"GetVertexAttribiv", 1, false, [](Script& s) { get<GLint>(s, s.gl.GetVertexAttribiv, {token(s, {1, 2, 99}), token(s, {GL_VERTEX_ATTRIB_ARRAY_SIZE, GL_VERTEX_ATTRIB_ARRAY_STRIDE, GL_VERTEX_ATTRIB_ARRAY_NORMALIZED})}); }},
      {"DrawArrays", 4, false, [](Script& s) { make(s, s.gl.DrawArrays, {token(s, {GL_TRIANGLES, GL_POINTS, GL_PATCHES, 99}), token(s, {0, 1}), token(s, {0, 0, -1})}); }},
      {"Begin", 3, true, [](Script& s) { make(s, s.gl.Begin, {token(s, {GL_TRIANGLES, GL_LINES, 99})}); s.gl.Color3f(0.5F, s.pick<GLfloat>({0, 1}), 0); if (s.below(6) == 0) s.gl.ShadeModel(s.pick({GL_FLAT, GL_SMOOTH})); s.gl.End(); }},
      // Display lists
      {"NewList", 2, true, [](Script& s) { compile_list(s); }},
      {"CallList", 4, true, [](Script& s) { make(s, s.gl.CallList, {token(s, {1, 2, 3, 0})}); }},
      {"DeleteLists", 1, true, [](Script& s) { make(s, s.gl.DeleteLists, {token(s, {1, 3}), token(s, {1, 0, -1})}); }},
      {"IsList", 1, true, [](Script& s) { ask(s, s.gl.IsList, {token(s, {1, 2, 3})}); }},
  };
  return calls;
}

void make_random_calls(Script& script, glrelay::Api api) {
  const std::string_view choices = std::exchange(script.choices, {});
  const bool is_steered = !choices.empty();
  std::vector<const RandomCall*> calls;
  for (const RandomCall& call : random_calls()) {
    if (api == glrelay::Api::kCompatibility || !call.needs_fixed_functions)
      calls.insert(calls.end(), call.weight, &call);
    // Programs start with some objects.
    for (int i = 0;
         i < 8 && (std::string_view(call.name).starts_with("Gen") || call.name == std::string_view("program"));
         ++i) {
      script.say(call.name);
      call.call(script);
    }
  }
  script.choices = choices;
  const auto calls_for_each_error = script.pick<size_t>({1, 1, 3, 30, 100000});
  for (int i = 0; is_steered ? !script.choices.empty() : i < 1500; ++i) {
    const RandomCall& call = *calls[script.below(calls.size())];
    script.say(call.name);
    call.call(script);
    if (script.below(calls_for_each_error) == 0) script.note_error();
  }
  script.note_error();
  prepare_for_destruction(script);
}
