#include "client_lib/link/stats/report.h"

#include <bit>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <numeric>
#include <system_error>

#include "os/printable.h"
#include "os/whole_file.h"
#include "proto/enum_names.h"

namespace glrelay::client {
namespace {

using Json = nlohmann::ordered_json;
using Counts = std::vector<std::pair<std::string, uint64_t>>;

constexpr size_t kStages = std::tuple_size_v<decltype(CauseCounter::by_stage)>;
// Long enough that compiling a few shaders does not count as being slow.
constexpr double kWatchedSeconds = 4;

std::string pname_text(uint32_t pname) {
  const char* name = proto::enum_name("", pname);
  return "(" + (name != nullptr ? name : std::to_string(pname)) + ")";
}

// Most first. The program's processes can write the counters, so the names are made printable.
Counts worst_causes(const Counters& counters, size_t first_stage, size_t end_stage, bool with_pname) {
  std::map<std::string, uint64_t> sums;
  for (const CauseCounter& counter : counters.causes) {
    const uint64_t count = std::accumulate(counter.by_stage.begin() + first_stage,
                                           counter.by_stage.begin() + end_stage, uint64_t{0});
    if (count == 0) continue;
    const std::string call =
        os::printable({counter.call.data(), strnlen(counter.call.data(), counter.call.size())});
    sums[with_pname && counter.pname != 0 ? call + pname_text(counter.pname) : call] += count;
  }
  Counts counts(sums.begin(), sums.end());
  std::ranges::stable_sort(counts, std::greater(), [](const auto& count) { return count.second; });
  return counts;
}

Json as_object(const Counts& counts) {
  Json object = Json::object();
  for (const auto& [name, count] : counts) object[name] = count;
  return object;
}

Json phase(uint64_t frames, const Counts& counts) {
  uint64_t all = 0;
  for (const auto& [name, count] : counts) all += count;
  return {{"frames", frames}, {"round_trips", all}, {"round_trips_by_call", as_object(counts)}};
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

}  // namespace

std::string stats_text(const Counters& counters) {
  // Start-up ends at the last power of two that leaves at least half of the frames steady.
  const uint64_t frames = counters.frames;
  const uint64_t early = frames < 2 ? frames : std::bit_floor(frames / 2);
  const size_t steady_stage = frames < 2 ? kStages : std::min<size_t>(std::bit_width(early), kStages);
  Json steady = phase(frames - early, worst_causes(counters, steady_stage, kStages, true));
  const Counters::Moment& since =
      early == 0 ? counters.at_last_frame : counters.at_stage[std::countr_zero(early)];
  steady["seconds"] = 1e-6 * static_cast<double>(counters.at_last_frame.microseconds - since.microseconds);
  steady["bytes_sent"] = counters.at_last_frame.bytes_sent - since.bytes_sent;
  Json stats = {
      {"frames", frames},
      {"lossy_frames", counters.lossy_frames.load()},
      {"scaled_frames", counters.scaled_frames.load()},
      {"shared_frames", counters.shared_frames.load()},
      {"bytes_read_back", counters.bytes_read_back.load()},
      {"bytes_sent", counters.bytes_sent.load()},
      {"bytes_received", counters.bytes_received.load()},
      {"round_trips", counters.round_trips.load()},
      {"round_trips_by_call", as_object(worst_causes(counters, 0, kStages, false))},
      {"start_up", phase(early, worst_causes(counters, 0, steady_stage, true))},
      {"steady", steady},
      {"waits_for_pushed",
       {{"count", counters.waits_for_pushed.load()},
        {"seconds", 1e-6 * static_cast<double>(counters.waited_for_pushed_us)}}},
      {"reads_guessed",
       {{"count", counters.reads_guessed.load()}, {"rightly", counters.reads_guessed_rightly.load()}}},
      {"wrong_claims", counters.wrong_claims.load()},
      {"failovers", counters.failovers.load()},
      {"swap_to_screen_ms",
       {{"median", latency_percentile(counters, 50)}, {"p95", latency_percentile(counters, 95)}}}};
  if (counters.squared_error != 0) {
    stats["psnr_db"] = 10 * std::log10(3.0 * 255 * 255 * static_cast<double>(counters.measured_pixels) /
                                       static_cast<double>(counters.squared_error));
  }
  return stats.dump(2) + "\n";
}

void check_stats_path(const std::string& path) {
  const std::string old = os::start_of_file(path, 1 << 20);
  if (const Json stats = Json::parse(old, nullptr, false);
      !old.empty() && !(stats.contains("frames") && stats.contains("round_trips")))
    throw std::runtime_error(os::printable(path) +
                             " holds no statistics, and is left as it is; give --stats another file");
  os::check_writable(path);
}

void write_stats(const std::string& text, const std::string& path) {
  check_stats_path(path);
  // A caller that has made the file, as mkstemp does, may read it through the descriptor that it has.
  if (std::error_code missing;
      std::filesystem::file_size(path, missing) == 0 && std::ofstream(path) << text << std::flush)
    return;
  os::replace_file(path, text);
}

std::string RoundTripWatch::look(double seconds) {
  const double watched = seconds - since_;
  const double lost = 1e-6 * static_cast<double>(counters_.latency_lost_us - lost_before_);
  if (watched >= kWatchedSeconds) {
    since_ = seconds;
    lost_before_ = counters_.latency_lost_us;
  }
  if (has_warned_ || lost < std::max(watched, kWatchedSeconds) / 4) return "";
  has_warned_ = true;
  const Counts causes = worst_causes(counters_, 0, kStages, true);
  std::string warning = "the program spends " +
                        std::to_string(std::lround(std::min(100 * lost / watched, 100.0))) +
                        "% of its time on round trips, most from";
  for (size_t i = 0; i < std::min<size_t>(causes.size(), 3); ++i)
    warning += (i > 0 ? ", " : " ") + causes[i].first + " (" + std::to_string(causes[i].second) + ")";
  const std::string worst = causes.empty() ? "" : causes[0].first;
  const bool is_far = counters_.far_round_trips > counters_.round_trips / 2;
  const bool is_a_wait = worst == "glFinish" || worst.find("Sync") != std::string::npos ||
                         worst.find("MATRIX") != std::string::npos;
  if (worst == "glGetError" && !defers_errors_) return warning + "; --errors deferred would help";
  const bool is_a_read = worst == "glReadPixels" || worst == "glReadnPixels" ||
                         (worst.starts_with("glGet") && worst.ends_with("Image"));
  if (is_a_read && is_far)
    return warning +
           "; a nearer server would help, and so would reading into pixel buffers and using each a step later";
  if (is_far && is_a_wait && syncs_exactly_) return warning + "; --sync auto would help";
  if (is_far && (worst.starts_with("glGetShader") || worst.starts_with("glGetProgram")))
    return warning + "; it should start faster next time, from the cache";
  return warning + (is_far
                        ? "; a nearer server would help"
                        : "; the server is as near as it can be, so only running without glrelay would help");
}

}  // namespace glrelay::client
