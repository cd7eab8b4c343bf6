// The index scan against memcpy, and four ways to draw 10,000 meshes that share one index list.
#include <benchmark/benchmark.h>
#include <glrelay/gl.h>

#include <array>
#include <cstring>
#include <random>

#include "proto/vertices/index_range.h"

namespace gl = glrelay::gl;

namespace {

std::vector<uint8_t> random_bytes(int64_t size) {
  std::vector<uint8_t> bytes(size);
  std::mt19937 random(1);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
  return bytes;
}

// Both halves start at the same place in a page. Some processors copy far more slowly between addresses that
// are a few bytes out of step, as two allocations are, and that would flatter the scan.
void copy(benchmark::State& state) {
  const int64_t size = state.range(0);
  std::vector<uint8_t> halves = random_bytes(2 * size);
  for ([[maybe_unused]] const auto round : state) {
    benchmark::DoNotOptimize(std::memcpy(halves.data() + size, halves.data(), size));
    benchmark::ClobberMemory();
  }
  state.SetBytesProcessed(state.iterations() * state.range(0));
}

void scan(benchmark::State& state) {
  const std::vector<uint8_t> indices = random_bytes(state.range(0));
  const auto size = static_cast<uint32_t>(state.range(1));
  for ([[maybe_unused]] const auto round : state) {
    benchmark::DoNotOptimize(glrelay::proto::index_range(indices.data(), indices.size() / size, size, 7));
  }
  state.SetBytesProcessed(state.iterations() * state.range(0));
}

constexpr int kMeshes = 10000;
constexpr int kVertices = 8;
constexpr std::array<GLuint, 36> kCube = {0, 1, 2, 1, 3, 2, 4, 6, 5, 5, 6, 7, 0, 4, 1, 1, 4, 5,
                                          2, 3, 6, 3, 7, 6, 0, 2, 4, 2, 6, 4, 1, 5, 3, 3, 5, 7};

void meshes(benchmark::State& state, void (*draw)(int first)) {
  glrelay::Connection& connection = glrelay::process_connection();
  const auto surface = connection.create_surface({.size = {256, 256}, .offscreen = true});
  connection.create_context({})->make_current(surface);
  std::vector<GLfloat> vertices;
  for (int mesh = 0; mesh < kMeshes; ++mesh) {
    const std::array<int, 3> cell = {mesh % 100, mesh / 100, 50};
    for (int corner = 0; corner < 3 * kVertices; ++corner) {
      vertices.push_back(static_cast<float>(2 * cell[corner % 3] + (corner / 3 >> corner % 3 & 1)) / 100 - 1);
    }
  }
  gl::BindBuffer(GL_ARRAY_BUFFER, 1);
  gl::BufferData(GL_ARRAY_BUFFER, 4 * std::ssize(vertices), vertices.data(), GL_STATIC_DRAW);
  gl::BindBuffer(GL_ELEMENT_ARRAY_BUFFER, 2);
  gl::BufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof kCube, kCube.data(), GL_STREAM_DRAW);
  gl::VertexPointer(3, GL_FLOAT, 0, nullptr);
  gl::EnableClientState(GL_VERTEX_ARRAY);
  draw(0);
  gl::Finish();
  const uint64_t before = connection.traffic().bytes_sent;
  for ([[maybe_unused]] const auto round : state) {
    for (int mesh = 0; mesh < kMeshes; ++mesh) draw(mesh * kVertices);
    gl::Finish();
  }
  state.counters["bytes"] = {static_cast<double>(connection.traffic().bytes_sent - before),
                             benchmark::Counter::kAvgIterations};
  if (gl::GetError() != GL_NO_ERROR) state.SkipWithError("a GL error");
  glrelay::Context::release_current();
}

void draw_cube() { gl::DrawElements(GL_TRIANGLES, kCube.size(), GL_UNSIGNED_INT, nullptr); }

void by_base_vertex(int first) {
  gl::DrawElementsBaseVertex(GL_TRIANGLES, kCube.size(), GL_UNSIGNED_INT, nullptr, first);
}

void by_element_base(int first) {
  gl::ArrayElementBaseMESAX(first);
  draw_cube();
}

void by_pointer(int first) {
  gl::VertexPointer(3, GL_FLOAT, 0, reinterpret_cast<const void*>(uintptr_t{12} * first));
  draw_cube();
}

void by_rewriting(int first) {
  std::array<GLuint, 36> indices = kCube;
  for (GLuint& index : indices) index += first;
  gl::BufferSubData(GL_ELEMENT_ARRAY_BUFFER, 0, sizeof indices, indices.data());
  draw_cube();
}

}  // namespace

BENCHMARK(copy)->ArgsProduct({{1 << 16, 1 << 20, 1 << 26}});
BENCHMARK(scan)->ArgsProduct({{1 << 16, 1 << 20, 1 << 26}, {1, 2, 4}});
BENCHMARK_CAPTURE(meshes, base_vertex, by_base_vertex)->UseRealTime();
BENCHMARK_CAPTURE(meshes, MESAX_base, by_element_base)->UseRealTime();
BENCHMARK_CAPTURE(meshes, rebinding_pointers, by_pointer)->UseRealTime();
BENCHMARK_CAPTURE(meshes, rewriting_indices, by_rewriting)->UseRealTime();
BENCHMARK_MAIN();
