// Draws 48 different meshes from one vertex buffer and one index list, by base vertex, and saves the picture.
//
//   glrelay run -- meshes picture.png
#include <glrelay/gl.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>

namespace gl = glrelay::gl;

namespace {

constexpr glrelay::Size kSize{1280, 640};
constexpr int kColumns = 8;
constexpr int kMeshes = kColumns * 6;
// Every mesh is the same grid, bent in its own way.
constexpr int kAround = 96;
constexpr int kAlong = 64;
constexpr int kVerticesPerMesh = (kAround + 1) * (kAlong + 1);
constexpr float kTau = 2 * std::numbers::pi_v<float>;

using Vector = std::array<float, 3>;

struct Vertex {
  Vector position;
  Vector normal;
  Vector color;
};

// A vase whose outline, flutes and twist depend on its number.
Vector surface_point(int mesh, float u, float v) {
  const auto pick = [&](float salt) {
    return 0.5F + 0.5F * std::sin(static_cast<float>(mesh) * salt + salt * salt);
  };
  const float outline =
      0.25F + 0.11F * std::sin(kTau * v * (0.6F + 0.9F * pick(12.9F)) + 1.2F * pick(7.3F)) - 0.04F * v;
  const float flutes =
      1 + (0.03F + 0.10F * pick(3.7F)) *
              std::sin(kTau * (static_cast<float>(4 + mesh * 5 % 9) * u + 4 * (pick(5.1F) - 0.5F) * v));
  const int row = mesh / kColumns;
  return {outline * flutes * std::cos(kTau * u) + static_cast<float>(mesh % kColumns) - 3.75F +
              0.5F * static_cast<float>(row % 2),
          v * (0.65F + 0.55F * pick(9.4F)),
          outline * flutes * std::sin(kTau * u) - static_cast<float>(row) * 1.05F};
}

Vertex make_vertex(int mesh, float u, float v) {
  Vertex vertex{surface_point(mesh, u, v), {}, {}};
  const Vector up = surface_point(mesh, u, v + 0.001F);
  const Vector around = surface_point(mesh, u + 0.001F, v);
  for (int axis = 0; axis < 3; ++axis) {
    const int a = (axis + 1) % 3;
    const int b = (axis + 2) % 3;
    const Vector& at = vertex.position;
    vertex.normal[axis] = (up[a] - at[a]) * (around[b] - at[b]) - (up[b] - at[b]) * (around[a] - at[a]);
    const float hue = vertex.position[0] * 0.085F + vertex.position[2] * 0.05F + 0.12F * v + 0.62F;
    vertex.color[axis] = 0.52F + 0.44F * std::cos(kTau * (hue + static_cast<float>(axis) * 0.27F));
  }
  return vertex;
}

constexpr const char* kVertexShader = R"(#version 330
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 color;
uniform float mirror;
out vec3 point, direction, glaze;
const vec3 eye = vec3(0.0, 3.6, 5.4);
void main() {
  point = position, direction = normal, glaze = color;
  vec3 p = position * vec3(1.0, mirror, 1.0) - eye;
  vec3 view = vec3(p.x, 0.898 * p.y - 0.44 * p.z, 0.44 * p.y + 0.898 * p.z);
  gl_Position = vec4(1.4 * view.x, 2.8 * view.y, -1.01 * view.z - 0.2, -view.z);
})";

constexpr const char* kFragmentShader = R"(#version 330
in vec3 point, direction, glaze;
uniform float mirror;
out vec4 result;
void main() {
  vec3 to_eye = normalize(vec3(0.0, 3.6, 5.4) - point), light = normalize(vec3(-0.6, 0.7, 0.5));
  vec3 n = normalize(gl_FrontFacing == (mirror > 0.0) ? direction : -direction);
  float inside = gl_FrontFacing == (mirror > 0.0) ? 1.0 : 0.35;
  vec3 lit = glaze * glaze * (0.10 + 0.95 * max(dot(n, light), 0.0)) * inside * (0.55 + 0.45 * min(point.y * 3.0, 1.0));
  lit += inside * (0.7 * pow(max(dot(n, normalize(light + to_eye)), 0.0), 70.0)
                   + vec3(0.10, 0.16, 0.30) * pow(1.0 - abs(dot(n, to_eye)), 3.0));
  float fade = (mirror > 0.0 ? 1.0 : 0.35 * exp(-3.0 * point.y)) * exp(0.09 * min(point.z, 0.0));
  result = vec4(mix(vec3(0.05, 0.06, 0.09), sqrt(lit), fade), 1.0);
})";

GLuint make_program() {
  const GLuint program = gl::CreateProgram();
  for (const auto& [type, source] : {std::pair<GLenum, const char*>{GL_VERTEX_SHADER, kVertexShader},
                                     {GL_FRAGMENT_SHADER, kFragmentShader}}) {
    const GLuint shader = gl::CreateShader(type);
    gl::ShaderSource(shader, 1, &source, nullptr);
    gl::CompileShader(shader);
    gl::AttachShader(program, shader);
  }
  gl::LinkProgram(program);
  return program;
}

template <class T>
void fill_buffer(GLenum target, const std::vector<T>& items) {
  GLuint buffer = 0;
  gl::GenBuffers(1, &buffer);
  gl::BindBuffer(target, buffer);
  gl::BufferData(target, static_cast<GLsizeiptr>(items.size() * sizeof(T)), items.data(), GL_STATIC_DRAW);
}

// Returns the number of indices in the one list.
GLsizei upload_meshes() {
  std::vector<Vertex> vertices;
  for (int mesh = 0; mesh < kMeshes; ++mesh) {
    for (int v = 0; v <= kAlong; ++v) {
      for (int u = 0; u <= kAround; ++u)
        vertices.push_back(make_vertex(mesh, static_cast<float>(u) / kAround, static_cast<float>(v) / kAlong));
    }
  }
  std::vector<GLushort> indices;
  for (int v = 0; v < kAlong; ++v) {
    for (int u = 0; u < kAround; ++u) {
      for (const int corner : {0, kAround + 1, 1, 1, kAround + 1, kAround + 2})
        indices.push_back(v * (kAround + 1) + u + corner);
    }
  }
  fill_buffer(GL_ARRAY_BUFFER, vertices);
  fill_buffer(GL_ELEMENT_ARRAY_BUFFER, indices);
  for (GLuint attribute = 0; attribute < 3; ++attribute) {
    gl::VertexAttribPointer(attribute, 3, GL_FLOAT, GL_FALSE, sizeof(Vertex),
                            reinterpret_cast<const void*>(attribute * sizeof(Vector)));
    gl::EnableVertexAttribArray(attribute);
  }
  return static_cast<GLsizei>(indices.size());
}

void use_multisampled_framebuffer() {
  GLuint framebuffer = 0;
  gl::GenFramebuffers(1, &framebuffer);
  gl::BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  for (const auto& [format, attachment] : {std::pair<GLenum, GLenum>{GL_RGBA8, GL_COLOR_ATTACHMENT0},
                                           {GL_DEPTH_COMPONENT24, GL_DEPTH_ATTACHMENT}}) {
    GLuint storage = 0;
    gl::GenRenderbuffers(1, &storage);
    gl::BindRenderbuffer(GL_RENDERBUFFER, storage);
    gl::RenderbufferStorageMultisample(GL_RENDERBUFFER, 4, format, kSize.width, kSize.height);
    gl::FramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, storage);
  }
}

void draw_and_save(const char* path) {
  glrelay::Connection& connection = glrelay::process_connection();
  const auto surface = connection.create_surface({kSize});
  connection.create_context({})->make_current(surface);
  const GLuint program = make_program();
  const GLint mirror = gl::GetUniformLocation(program, "mirror");
  const GLsizei index_count = upload_meshes();
  use_multisampled_framebuffer();
  gl::Finish();
  const glrelay::Traffic setup = connection.traffic();

  gl::UseProgram(program);
  gl::Enable(GL_DEPTH_TEST);
  gl::ClearColor(0.05F, 0.06F, 0.09F, 1);
  gl::Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  for (const float side : {-1.0F, 1.0F}) {
    gl::Uniform1f(mirror, side);
    for (int mesh = 0; mesh < kMeshes; ++mesh)
      gl::DrawElementsBaseVertex(GL_TRIANGLES, index_count, GL_UNSIGNED_SHORT, nullptr,
                                 mesh * kVerticesPerMesh);
  }
  gl::BindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  gl::BlitFramebuffer(0, 0, kSize.width, kSize.height, 0, 0, kSize.width, kSize.height, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
  surface->swap();
  const glrelay::Image frame = surface->frame();
  const glrelay::Traffic all = connection.traffic();
  if (const GLenum error = gl::GetError()) throw std::runtime_error("GL error " + std::to_string(error));
  glrelay::save_png(path, frame.size, frame.pixels.data());

  std::printf("%s drew %d meshes, and their reflections, from one index list.\n", gl::GetString(GL_RENDERER),
              kMeshes);
  std::printf("Sent %lu bytes to set up and %lu to draw the frame; received %lu.\n", setup.bytes_sent,
              all.bytes_sent - setup.bytes_sent, all.bytes_received);
  std::printf("The picture is %s\n", path);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    draw_and_save(argc > 1 ? argv[1] : "meshes.png");
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "meshes: %s\n", error.what());
    return 1;
  }
}
