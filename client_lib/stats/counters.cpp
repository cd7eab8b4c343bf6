#include "client_lib/stats/counters.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <numeric>

#include "os/printable.h"
#include "proto/command_table.h"

namespace glrelay::client {
namespace {

std::string cause_name(uint32_t opcode) {
  if (opcode == kCauseCreateContext) return "(creating a context)";
  const proto::CommandInfo* command = proto::find_command(opcode);
  return command != nullptr ? std::string("gl") + command->name : "(waiting for a frame)";
}

// Most first.
std::vector<std::pair<std::string, uint32_t>> worst_calls(const Counters& counters) {
  std::vector<std::pair<std::string, uint32_t>> calls;
  for (uint32_t opcode = 0; opcode < counters.round_trips_by_opcode.size(); ++opcode) {
    if (const uint32_t count = counters.round_trips_by_opcode[opcode])
      calls.emplace_back(cause_name(opcode), count);
  }
  std::ranges::stable_sort(calls, std::greater(), [](const auto& call) { return call.second; });
  return calls;
}

// Rounded up.
size_t latency_percentile(const Counters& counters, uint64_t percent) {
  const uint64_t all =
      std::accumulate(counters.frames_by_latency.begin(), counters.frames_by_latency.end(), uint64_t{0});
  size_t milliseconds = 0;
  for (uint64_t seen = 0; 100 * seen < percent * all; ++milliseconds)
    seen += counters.frames_by_latency[milliseconds];
  return milliseconds;
}

[[noreturn]] void fail(const std::string& what, const std::string& path) {
  throw std::system_error(errno, std::generic_category(), what + " " + os::printable(path));
}

}  // namespace

std::shared_ptr<Counters> map_counters(const std::string& path) {
  const int file = path.empty() ? -1 : open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (!path.empty() && file < 0) fail("cannot open", path);
  void* memory = MAP_FAILED;
  if (file < 0 || ftruncate(file, sizeof(Counters)) == 0) {
    memory = mmap(nullptr, sizeof(Counters), PROT_READ | PROT_WRITE,
                  file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);
  }
  if (file >= 0) close(file);
  if (memory == MAP_FAILED) fail("cannot map", path);
  return {static_cast<Counters*>(memory), [](Counters* counters) { munmap(counters, sizeof(Counters)); }};
}

std::string round_trip_advice(const Counters& counters, double seconds) {
  const double lost = 1e-6 * static_cast<double>(counters.latency_lost_us);
  if (lost < 1 || lost < seconds / 4) return "";
  const auto calls = worst_calls(counters);
  std::string advice = "the program waited " + std::to_string(std::lround(lost)) + " of its " +
                       std::to_string(std::lround(seconds)) + " s for round trips, most from";
  for (size_t i = 0; i < std::min<size_t>(calls.size(), 3); ++i)
    advice += (i > 0 ? ", " : " ") + calls[i].first + " (" + std::to_string(calls[i].second) + ")";
  const bool errors_matter = !calls.empty() && calls[0].first == "glGetError";
  return advice + (errors_matter ? "; --errors deferred would help"
                                 : "; a nearer server would help, or making these calls less often");
}

void write_stats(const Counters& counters, const std::string& path) {
  nlohmann::ordered_json calls = nlohmann::ordered_json::object();
  for (const auto& [name, count] : worst_calls(counters)) calls[name] = count;
  nlohmann::ordered_json stats = {
      {"frames", counters.frames.load()},
      {"lossy_frames", counters.lossy_frames.load()},
      {"bytes_sent", counters.bytes_sent.load()},
      {"bytes_received", counters.bytes_received.load()},
      {"round_trips", counters.round_trips.load()},
      {"round_trips_by_call", calls},
      {"swap_to_screen_ms",
       {{"median", latency_percentile(counters, 50)}, {"p95", latency_percentile(counters, 95)}}}};
  if (counters.squared_error != 0) {
    stats["psnr_db"] = 10 * std::log10(3.0 * 255 * 255 * static_cast<double>(counters.measured_pixels) /
                                       static_cast<double>(counters.squared_error));
  }
  std::ofstream file(path);
  if (!(file << stats.dump(2) << std::endl)) fail("cannot write", path);
}

}  // namespace glrelay::client
