// What --stats reports. Under `glrelay run` the counters are in shared memory, so they cover all of the
// program's processes and survive however those end.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

namespace glrelay::client {

// What a round trip is charged to when no GL command caused it. No command has these opcodes.
inline constexpr uint16_t kCauseCreateContext = 0xFFFE;
inline constexpr uint16_t kCauseWaitForFrame = 0xFFFF;

// Starts as zeros.
struct Counters {
  std::atomic<uint64_t> frames;
  std::atomic<uint64_t> lossy_frames;
  std::atomic<uint64_t> frames_saved;
  std::atomic<uint64_t> recordings;
  std::atomic<uint64_t> bytes_sent;
  std::atomic<uint64_t> bytes_received;
  std::atomic<uint64_t> round_trips;
  std::array<std::atomic<uint32_t>, 65536> round_trips_by_opcode;
  // What the round trips took on the network alone.
  std::atomic<uint64_t> latency_lost_us;
  // From swap to screen, by whole milliseconds. The last counts all that took longer.
  std::array<std::atomic<uint32_t>, 2001> frames_by_latency;
  // The server measures the error only in the checking mode.
  std::atomic<uint64_t> squared_error;
  std::atomic<uint64_t> measured_pixels;

  void note_round_trip(uint16_t cause, double seconds) {
    ++round_trips;
    ++round_trips_by_opcode[cause];
    latency_lost_us += static_cast<uint64_t>(seconds * 1e6);
  }

  void note_latency(double seconds) {
    ++frames_by_latency[std::min(static_cast<size_t>(seconds * 1000), frames_by_latency.size() - 1)];
  }
  void note_error(uint64_t squared, uint64_t pixels) {
    squared_error += squared;
    measured_pixels += pixels;
  }
};

// The name of the variable that holds the path of the shared counters.
inline constexpr const char* kCountersVariable = "GLRELAY_COUNTERS";

// Maps the file, which is grown to size if need be; with no path, private memory.
// Throws std::system_error.
std::shared_ptr<Counters> map_counters(const std::string& path);

// What to tell the user if round trips took much of the program's `seconds`; otherwise empty.
std::string round_trip_advice(const Counters& counters, double seconds);

// Throws std::system_error.
void write_stats(const Counters& counters, const std::string& path);

}  // namespace glrelay::client
