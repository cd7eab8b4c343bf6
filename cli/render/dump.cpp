#include "cli/render/dump.h"

#include <nlohmann/json.hpp>

#include "cli/render/frame_counts.h"
#include "proto/protocol.h"
#include "recording/printer/session_printer.h"
#include "server/settings/units.h"

namespace glrelay::cli {
namespace {

using Json = nlohmann::ordered_json;
using recording::FrameInfo;

constexpr size_t kMostSizes = 8;

void finish_output() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the calls");
}

const std::vector<FrameInfo>& film_of(const recording::Contents& contents) {
  return contents.meant ? contents.sources[*contents.meant].frames : contents.plain_frames;
}

Json summary_of(const recording::Recording& recording, const recording::Contents& contents) {
  const std::vector<FrameInfo>& film = film_of(contents);
  const auto count = [&](FrameInfo::Kind kind) { return std::ranges::count(film, kind, &FrameInfo::kind); };
  const double pace = contents.hello.frames_per_second();
  Json sources = Json::array();
  for (const recording::Source& source : contents.sources) {
    const auto [width, height] = count_sizes(source.frames).front().first;
    sources.push_back({{"id", source.id},
                       {"frames", source.frames.size()},
                       {"width", width},
                       {"height", height},
                       {"default", contents.meant == sources.size()}});
  }
  Json drivers = Json::array();
  for (const std::string& driver : contents.drivers) drivers.push_back(os::printable(driver));
  Json sizes = Json::array();
  for (const auto& [size, frames] : count_sizes(film))
    sizes.push_back({{"width", size.first}, {"height", size.second}, {"frames", frames}});
  return {{"program", os::printable(contents.hello.program())},
          {"drivers", drivers},
          {"frames", film.size()},
          {"swaps", count(FrameInfo::kSwap)},
          {"flushes", count(FrameInfo::kFlush)},
          {"read_backs", count(FrameInfo::kReadBack)},
          {"sizes", sizes},
          {"sources", sources},
          {"frames_per_second", pace > 0 ? Json(recording::missed_pace(film, pace).value_or(pace)) : Json()},
          {"drawn", !contents.has_feature(proto::kUndrawnFeature)},
          {"format", recording.version()},
          {"bytes", recording.whole_bytes()}};
}

void print_summary(const Json& summary, const std::vector<std::string>& sources) {
  const auto line = [](const char* label, const std::string& text) {
    std::printf("%-9s%s\n", label, text.c_str());
  };
  line("program", summary["program"]);
  for (const Json& driver : summary["drivers"]) line("driver", driver);
  std::string frames = summary["frames"].dump();
  if (summary["read_backs"] != 0) frames += ", which the program has read back";
  if (summary["flushes"] != 0)
    frames += ", " + summary["flushes"].dump() + " of them flushed to the front buffer";
  if (const Json& rate = summary["frames_per_second"]; !rate.is_null()) {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), ", at %g a second", rate.get<double>());
    frames += text.data();
  }
  line("frames", frames);
  const Json& sizes = summary["sizes"];
  for (size_t i = 0; i < std::min(sizes.size(), kMostSizes); ++i)
    line("size",
         sizes[i]["width"].dump() + "x" + sizes[i]["height"].dump() + ", " + frames_text(sizes[i]["frames"]));
  if (sizes.size() > kMostSizes) line("size", "and " + std::to_string(sizes.size() - kMostSizes) + " more");
  for (const std::string& source : sources) line("source", source);
  line("file", server::size_text(summary["bytes"]) + ", format " + summary["format"].dump() +
                   (summary["drawn"] ? "" : ", recorded without drawing"));
}

}  // namespace

void dump(const FrameChoice& choice, bool json) {
  recording::SessionPrinter printer(json, [](const std::string& line) { std::puts(line.c_str()); });
  const auto print = [&](const recording::Recording& recording) {
    recording.read(
        [&](v1::ClientMessage& message) {
          return printer.message(message), !printer.is_past_limit() && std::ferror(stdout) == 0;
        },
        [](const v1::ServerMessage& /*message*/) {});
    finish_output();
  };
  if (choice.frames == FrameRange() && choice.source.empty()) {
    const recording::Recording recording(choice.file);
    const uint64_t frames = recording.is_cut_short() ? film_of(recording::Contents(recording)).size() : 0;
    print(recording);
    return warn_if_cut_short(recording, frames, choice.file);
  }
  const ChosenFrames chosen(choice);
  printer.limit(chosen.first != 0 ? chosen.source.frames[chosen.first - 1].position : 0,
                chosen.positions().back());
  print(chosen.recording);
}

void summarize(const std::string& file, bool json) {
  const recording::Recording recording(file);
  const recording::Contents contents(recording);
  const Json summary = summary_of(recording, contents);
  json ? void(std::puts(summary.dump(-1, ' ', true, Json::error_handler_t::replace).c_str()))
       : print_summary(summary, describe_sources(contents));
  finish_output();
  warn_if_cut_short(recording, film_of(contents).size(), file);
}

}  // namespace glrelay::cli
