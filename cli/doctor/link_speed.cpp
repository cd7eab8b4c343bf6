#include "cli/doctor/link_speed.h"

#include <glrelay/gl.h>
#include <algorithm>
#include <random>

#include "os/clock.h"

namespace glrelay::cli {
namespace {

constexpr size_t kLeastBytes = 64 << 10;
constexpr size_t kMostBytes = 16 << 20;
constexpr double kLongEnough = 0.25;

template <class Work>
double seconds_of(Work work) {
  const double start = os::now();
  work();
  return os::now() - start;
}

void wait_for_server() {
  uint32_t word = 0;
  gl::GetBufferSubData(GL_ARRAY_BUFFER, 0, sizeof word, &word);
}

// `transfer` takes a size, and returns how long that took.
template <class Transfer>
double rate_of(double round_trip, Transfer transfer) {
  for (size_t size = kLeastBytes;; size *= 2) {
    const double seconds = transfer(size);
    if (seconds - round_trip > kLongEnough || size >= kMostBytes)
      return static_cast<double>(size) / std::max(seconds - round_trip, seconds / 2);
  }
}

}  // namespace

LinkSpeed measure_link() {
  GLuint buffer = 0;
  gl::GenBuffers(1, &buffer);
  gl::BindBuffer(GL_ARRAY_BUFFER, buffer);
  gl::BufferData(GL_ARRAY_BUFFER, kMostBytes, nullptr, GL_STREAM_DRAW);
  std::vector<double> trips(9);
  for (double& trip : trips) trip = seconds_of(wait_for_server);
  std::ranges::sort(trips);
  const double round_trip = trips[trips.size() / 2];

  // Fresh noise each time, which no compression shortens.
  std::vector<uint64_t> noise(kMostBytes / sizeof(uint64_t));
  std::mt19937_64 random(std::random_device{}());
  const double upload = rate_of(round_trip, [&](size_t size) {
    std::generate_n(noise.begin(), size / sizeof(uint64_t), std::ref(random));
    return seconds_of([&] {
      gl::BufferSubData(GL_ARRAY_BUFFER, 0, static_cast<GLsizeiptr>(size), noise.data());
      wait_for_server();
    });
  });
  const double download = rate_of(round_trip, [&](size_t size) {
    return seconds_of(
        [&] { gl::GetBufferSubData(GL_ARRAY_BUFFER, 0, static_cast<GLsizeiptr>(size), noise.data()); });
  });
  return {round_trip, upload, download};
}

}  // namespace glrelay::cli
