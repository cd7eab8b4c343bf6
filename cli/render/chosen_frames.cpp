#include "cli/render/chosen_frames.h"

#include "cli/render/frame_counts.h"
#include "os/amounts.h"

namespace glrelay::cli {
namespace {

std::optional<uint32_t> number(std::string_view text) {
  const std::optional<uint64_t> value = os::parse_count(text);
  return value && *value <= UINT32_MAX ? std::optional<uint32_t>(*value) : std::nullopt;
}

const recording::Source& source_of(const FrameChoice& choice, const recording::Contents& contents,
                                   bool may_be_empty) {
  static const recording::Source none;
  if (choice.source.empty() && contents.meant) return contents.sources[*contents.meant];
  const auto found = std::ranges::find(contents.sources, choice.source, &recording::Source::id);
  if (found != contents.sources.end()) return *found;
  if (contents.sources.empty() && (choice.source.empty() || !may_be_empty)) return none;
  std::string text = os::printable(choice.file) +
                     (choice.source.empty() ? " has several sequences of pictures"
                                            : " has no source \"" + os::printable(choice.source) + "\"") +
                     "; choose one with --source:";
  for (const std::string& line : describe_sources(contents)) text += "\n  " + line;
  throw std::runtime_error(text);
}

}  // namespace

FrameRange FrameRange::parse(const std::string& text) {
  const size_t dash = text.find('-');
  const std::optional<uint32_t> first = number(text.substr(0, dash));
  const std::optional<uint64_t> last =
      dash == text.size() - 1 ? UINT64_MAX : std::optional<uint64_t>(number(text.substr(dash + 1)));
  if (!first || !last || *last < *first)
    throw std::invalid_argument("write A-B, A- or A, counting from 0, with A no larger than B");
  return {*first, *last};
}

Shard Shard::parse(const std::string& text) {
  const size_t slash = text.find('/');
  const std::optional<uint32_t> index = number(text.substr(0, slash));
  const std::optional<uint32_t> count = number(text.substr(slash + 1));
  if (!index || !count || *index >= *count) throw std::invalid_argument("write I/N, with I from 0 to N-1");
  return {*index, *count};
}

ChosenFrames::ChosenFrames(const FrameChoice& choice, bool may_be_empty)
    : name(os::printable(choice.file)),
      recording(choice.file),
      contents(recording),
      source(source_of(choice, contents, may_be_empty)),
      first(choice.frames.first) {
  const uint64_t count = source.frames.size();
  const uint64_t last = choice.frames.last;
  warn_if_cut_short(recording, count, choice.file);
  if (count == 0 && may_be_empty && choice.frames == FrameRange()) return;
  if (count == 0) throw std::runtime_error(name + " has no frames");
  if (first >= count || (last >= count && last != UINT64_MAX && !recording.is_cut_short()))
    throw std::runtime_error("--frames goes past the end: " + name + " has frames 0-" +
                             std::to_string(count - 1));
  end = std::min(last, count - 1) + 1;
}

std::vector<bool> ChosenFrames::wanted(Shard shard) const {
  const auto edge = [&](uint64_t part) {
    return static_cast<ptrdiff_t>(first + (end - first) * part / shard.count);
  };
  std::vector<bool> frames(source.frames.size());
  std::fill(frames.begin() + edge(shard.index), frames.begin() + edge(shard.index + 1), true);
  return frames;
}

std::vector<proto::Position> ChosenFrames::positions() const {
  std::vector<proto::Position> all;
  for (uint64_t frame = first; frame < end; ++frame) all.push_back(source.frames[frame].position);
  if (std::ranges::count(source.frames, proto::Position{0}, &recording::FrameInfo::position) != 0)
    throw std::runtime_error(name + " has format " + std::to_string(recording.version()) +
                             ", which does not say where a flushed frame ends; record the program again");
  if (std::ranges::adjacent_find(all, std::greater_equal()) != all.end())
    recording.damaged("its frames are out of order");
  return all;
}

std::vector<std::string> describe_sources(const recording::Contents& contents) {
  size_t width = 0;
  for (const recording::Source& source : contents.sources) width = std::max(width, source.id.size());
  std::vector<std::string> lines;
  for (const recording::Source& source : contents.sources) {
    const SizeCounts sizes = count_sizes(source.frames);
    lines.push_back(source.id + std::string(width + 2 - source.id.size(), ' ') +
                    frames_text(source.frames.size()) + (sizes.size() > 1 ? ", mostly of " : " of ") +
                    std::to_string(sizes[0].first.first) + "x" + std::to_string(sizes[0].first.second) + ", " +
                    source.about + (contents.meant == lines.size() ? " (the default)" : ""));
  }
  return lines;
}

}  // namespace glrelay::cli
