// What --stats reports. Under `glrelay run` the counters are in shared memory, so they cover all of the
// program's processes and survive however those end.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string>

#include "client_lib/link/stats/local_renderer.h"

namespace glrelay::client {

// What a round trip is charged to: the program's call, and its pname if it has one.
struct Cause {
  const char* call = "(no call)";
  uint32_t pname = 0;
};

// The round trips of one cause. Stage n counts those made while the number of frames so far had n bits.
struct CauseCounter {
  std::atomic<uint64_t> key;
  std::array<char, 52> call;
  uint32_t pname;
  std::array<std::atomic<uint32_t>, 32> by_stage;
};

// Starts as zeros.
struct Counters {
  std::atomic<uint64_t> frames;
  std::atomic<uint64_t> lossy_frames;
  std::atomic<uint64_t> scaled_frames;
  std::atomic<uint64_t> shared_frames;
  std::atomic<uint64_t> bytes_read_back;
  std::atomic<uint64_t> bytes_sent;
  std::atomic<uint64_t> bytes_received;
  std::atomic<uint64_t> round_trips;
  // For replies that were on their way before the program wanted them.
  std::atomic<uint64_t> waits_for_pushed;
  std::atomic<uint64_t> waited_for_pushed_us;
  // Reads that were asked for on a guess, and those of them that the program has then made.
  std::atomic<uint64_t> reads_guessed;
  std::atomic<uint64_t> reads_guessed_rightly;
  std::atomic<uint64_t> wrong_claims;
  std::atomic<uint64_t> failovers;
  // By these, a process that the program starts can wait for the frames on their way.
  struct Swaps {
    std::atomic<uint64_t> begun;
    std::atomic<uint64_t> shown;
    std::atomic<double> last_begun_at;
  } swaps;
  // Its recording is then cut short.
  std::atomic<bool> has_lost_session;
  // A process has asked for DISPLAY, which it did not have.
  bool has_missed_display;
  std::array<CauseCounter, 2048> causes;
  // What the round trips took, less what the server may have spent drawing, and how many crossed a far link.
  std::atomic<uint64_t> far_round_trips;
  std::atomic<uint64_t> latency_lost_us;
  // From swap to screen, by whole milliseconds. The last counts all that took longer.
  std::array<std::atomic<uint32_t>, 2001> frames_by_latency;
  // The server measures the error only in the checking mode.
  std::atomic<uint64_t> squared_error;
  std::atomic<uint64_t> measured_pixels;

  // As of the frame whose number is each power of two, and of the last.
  struct Moment {
    std::atomic<uint64_t> microseconds;
    std::atomic<uint64_t> bytes_sent;
  };
  std::array<Moment, 64> at_stage;
  Moment at_last_frame;
  // A library with which one of the processes can render past glrelay.
  LibraryName local_renderer;

  void note_frame();
  void note_round_trip(Cause cause);

  void note_latency(double seconds) {
    ++frames_by_latency[std::min(static_cast<size_t>(seconds * 1000), frames_by_latency.size() - 1)];
  }
  void note_error(uint64_t squared, uint64_t pixels) {
    squared_error += squared;
    measured_pixels += pixels;
  }
};

inline constexpr const char* kCountersVariable = "GLRELAY_COUNTERS";
inline constexpr const char* kCountersFileName = "glrelay-counters";

// Those of the run, by the path in that variable; or -1. On another machine, the path may lead to any file.
inline int open_run_counters() {
  const char* path = std::getenv(kCountersVariable);
  std::array<char, 64> target{};
  const bool is_ours = path != nullptr && readlink(path, target.data(), target.size() - 1) > 0 &&
                       std::strncmp(target.data(), "/memfd:", 7) == 0 &&
                       std::strstr(target.data(), kCountersFileName) != nullptr;
  return is_ours ? open(path, O_RDWR | O_CLOEXEC) : -1;
}

// Maps the file, which is grown to size if need be; with -1, private memory. Throws std::system_error.
std::shared_ptr<Counters> map_counters(int file = -1);

}  // namespace glrelay::client
