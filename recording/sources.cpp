#include "recording/sources.h"

#include <cmath>
#include <numeric>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "proto/protocol.h"

namespace glrelay::recording {
namespace {

using Frames = std::vector<FrameInfo>;

// The reads of one image at one size.
struct Series {
  Frames frames;
  bool is_of_texture = false;
  // The image is a surface that is also shown.
  bool is_shown = false;
  // It goes into one.
  bool reaches_surface = false;

  uint64_t area() const { return uint64_t{frames[0].width} * frames[0].height; }
  double pixels() const { return static_cast<double>(area()) * static_cast<double>(frames.size()); }
};

// Goes through the steps, to find what each read has read, and whether that has changed since the last.
class SeriesFinder {
 public:
  SeriesFinder(const Pictures& pictures, const Trace& trace) : reads_(pictures.reads), trace_(trace) {
    trace.for_each_step(0, UINT64_MAX, [&](uint64_t message, const v1::Step& step) { add(message, step); });
    add_reads_before(UINT64_MAX);
  }

  // Something has been written to a surface that is shown.
  bool has_shown_anything = false;

  std::vector<Series> take() {
    std::vector<Series> all;
    // A program may make a new target for each picture.
    std::map<std::tuple<bool, uint32_t, uint32_t>, Series> singles;
    const std::unordered_set<uint64_t> seen = images_that_reach_a_surface();
    for (auto& [target, series] : series_) {
      series.is_shown = images_[std::get<0>(target)].is_shown;
      series.reaches_surface = seen.contains(std::get<0>(target));
      if (series.frames.size() > 1) all.push_back(series);
      if (series.frames.size() != 1) continue;
      Series& joined = singles[{series.is_of_texture, series.frames[0].width, series.frames[0].height}];
      joined.is_of_texture = series.is_of_texture;
      joined.is_shown = joined.is_shown || series.is_shown;
      joined.reaches_surface = joined.reaches_surface || series.reaches_surface;
      joined.frames.push_back(series.frames[0]);
    }
    for (auto& [size, series] : singles)
      std::ranges::sort(series.frames, {}, &FrameInfo::position), all.push_back(series);
    std::ranges::sort(all, {}, [](const Series& series) { return series.frames[0].position; });
    return all;
  }

 private:
  // What there had been when an image was read.
  struct Reading {
    Pictures::Read read;
    uint64_t version;
    uint64_t written_at;
    uint64_t writes;
    uint64_t unfollowed;
  };

  struct Image {
    // A copy of an image that has not changed has the same version again.
    uint64_t version = 0;
    uint64_t written_at = 0;
    bool is_shown = false;
    std::optional<Reading> last = {};
    // What has ever been read for drawing to it.
    std::unordered_set<uint64_t> inputs = {};
  };

  std::unordered_set<uint64_t> images_that_reach_a_surface() {
    std::vector<uint64_t> open;
    for (const auto& [id, image] : images_) {
      if (image.is_shown) open.push_back(id);
    }
    std::unordered_set<uint64_t> found;
    while (!open.empty()) {
      const uint64_t id = open.back();
      open.pop_back();
      if (found.insert(id).second) std::ranges::copy(images_[id].inputs, std::back_inserter(open));
    }
    return found;
  }

  // A draw that happens to change nothing still makes a new picture, unless it was for another image.
  static bool is_repeated(const Reading& last, const Reading& now, bool is_known) {
    const Tally& before = last.read.tally;
    const Tally& after = now.read.tally;
    const bool has_drawn = before.draws != after.draws || before.clears != after.clears;
    return last.read.area == now.read.area && before.uploads == after.uploads &&
           last.unfollowed == now.unfollowed &&
           (!is_known    ? !has_drawn && before.blits == after.blits && last.writes == now.writes
            : !has_drawn ? last.version == now.version
                         : last.written_at == now.written_at && last.writes != now.writes);
  }

  void add_read(const Pictures::Read& read, uint64_t id, bool is_followed, bool is_of_texture = false) {
    if (trace_.fault_at(read.frame.position) != nullptr) return;
    Image& image = images_[id];
    const Reading now{read, image.version, image.written_at, writes_, unfollowed_};
    if (const auto last = std::exchange(image.last, now);
        last && is_followed && is_repeated(*last, now, id != 0))
      return;
    Series& series = series_[{id, read.frame.width, read.frame.height}];
    series.is_of_texture = is_of_texture;
    series.frames.push_back(read.frame);
  }

  void add_reads_before(proto::Position position) {
    for (; next_ < reads_.size() && reads_[next_].frame.position < position; ++next_)
      add_read(reads_[next_], 0, false);
  }

  void add(uint64_t message, const v1::Step& step) {
    const proto::Position position = proto::position_of(message, step.first());
    add_reads_before(position);
    const auto source = std::ranges::find(step.accesses(), v1::USE_READ, &v1::Access::use);
    const uint64_t id = source != step.accesses().end() ? source->image() : 0;
    if (step.is_frame()) {
      images_[id].is_shown = id != 0;
      has_shown_anything = has_shown_anything || id != 0 || step.always() || unfollowed_ != 0;
    }
    if (step.width() != 0 && step.height() != 0 &&
        std::max(step.width(), step.height()) <= proto::kMaxSurfaceSize) {
      // Nothing says whether there has been an upload.
      add_read({{FrameInfo::kReadBack, step.width(), step.height(), position}, {}, {message}}, id, true, true);
    } else if (next_ < reads_.size() && reads_[next_].frame.position == position &&
               (!step.always() || step.accesses_size() != 1 || id == 0)) {
      add_read(reads_[next_++], id, !step.reads_everything());
    } else if (step.always() && std::ranges::count(step.accesses(), v1::USE_REPLACE, &v1::Access::use) == 0) {
      ++unfollowed_;
    }
    for (const v1::Access& access : step.accesses()) {
      if (access.use() == v1::USE_READ) continue;
      const bool is_copy = access.use() == v1::USE_REPLACE && access.right() == 0 && id != 0;
      const uint64_t copied =
          is_copy ? (id + images_[id].version + source->left() + (uint64_t{source->bottom()} << 32)) *
                        0x9E3779B97F4A7C15
                  : 0;
      Image& image = images_[access.image()];
      for (const v1::Access& input : step.accesses()) {
        if (input.use() == v1::USE_READ && !reads_.empty()) image.inputs.insert(input.image());
      }
      image.written_at = ++writes_;
      image.version = is_copy ? copied : writes_;
    }
  }

  const std::vector<Pictures::Read>& reads_;
  const Trace& trace_;
  size_t next_ = 0;
  std::unordered_map<uint64_t, Image> images_;
  uint64_t writes_ = 0;
  // Steps that may have written anything.
  uint64_t unfollowed_ = 0;
  std::map<std::tuple<uint64_t, uint32_t, uint32_t>, Series> series_;
};

std::string size_of(const FrameInfo& frame) {
  return std::to_string(frame.width) + "x" + std::to_string(frame.height);
}

Frames merged(const std::vector<const Series*>& all) {
  Frames frames;
  for (const Series* series : all) frames.insert(frames.end(), series->frames.begin(), series->frames.end());
  std::ranges::sort(frames, {}, &FrameInfo::position);
  return frames;
}

// A look at a few pixels, as for picking, is no picture where there are real ones.
std::vector<const Series*> pictures_among(const std::vector<Series>& all) {
  uint64_t largest = 0;
  for (const Series& series : all) largest = std::max(largest, series.area());
  std::vector<const Series*> pictures;
  for (const Series& series : all) {
    if (std::min(series.frames[0].width, series.frames[0].height) >= 16 || 64 * series.area() > largest)
      pictures.push_back(&series);
  }
  return pictures;
}

// Nothing if several targets are read side by side, and none outweighs the others.
std::optional<Frames> evident_among(std::vector<const Series*> all) {
  const double most = std::ranges::max(all, {}, &Series::pixels)->pixels();
  std::erase_if(all, [&](const Series* series) { return 4 * series->pixels() < most; });
  const auto overlap = [](const Series* one, const Series* next) {
    return next->frames[0].position < one->frames.back().position;
  };
  if (std::ranges::adjacent_find(all, overlap) != all.end()) return std::nullopt;
  return merged(all);
}

// Whether a program that has a window was run for these pictures, as when it exports an animation. It has shown
// its window first, and shows little else. In between it shows nothing, or else only how far it is.
bool is_main_work(const Frames& reads, const Frames& shown, bool reaches_surface) {
  const auto shown_before = [&](const FrameInfo& read) {
    return static_cast<size_t>(std::ranges::upper_bound(shown, read.position, {}, &FrameInfo::position) -
                               shown.begin());
  };
  const size_t before = shown_before(reads.front());
  const size_t between = shown_before(reads.back()) - before;
  const bool is_apart = !reaches_surface && std::ranges::none_of(shown, [&](const FrameInfo& frame) {
    return frame.width == reads[0].width && frame.height == reads[0].height;
  });
  return reads.size() > 1 && before > 0 && shown.size() - before - between <= 16 + reads.size() / 2 &&
         shown.size() <= 64 + 8 * reads.size() &&
         (2 * between < reads.size() || (is_apart && before >= 3 && between <= 4 * reads.size()));
}

class Chooser {
 public:
  // Returns its number, or that of one with the same frames.
  size_t add(std::string id, std::string about, Frames frames) {
    const auto same = std::ranges::find(choice.sources, frames, &Source::frames);
    if (same != choice.sources.end()) return same - choice.sources.begin();
    if (const int number = ++uses_[id]; number > 1) id += "-" + std::to_string(number);
    choice.sources.push_back({std::move(id), std::move(about), std::move(frames)});
    return choice.sources.size() - 1;
  }

  Choice choice;

 private:
  std::map<std::string, int> uses_;
};

}  // namespace

Frames Pictures::plain_frames() const {
  // A headless program may flush its pbuffer on the side.
  if (has_been_seen || reads.size() < shown.size()) return shown;
  Frames frames;
  for (const Read& read : reads) frames.push_back(read.frame);
  return frames;
}

Choice find_sources(const Pictures& pictures, const Trace& trace, bool keeps_plain_frames) {
  // Telling sources apart takes time for each.
  constexpr size_t kMostListed = 64;
  Chooser chooser;
  std::map<uint32_t, Frames> surfaces;
  for (const FrameInfo& frame : pictures.shown) surfaces[frame.surface].push_back(frame);
  for (const auto& [surface, frames] : surfaces) {
    if (chooser.choice.sources.size() < kMostListed && frames[0].position != 0)
      chooser.add("surface-" + std::to_string(surface), "what this surface has shown", frames);
  }
  std::optional<size_t>& meant = chooser.choice.meant;
  if (!pictures.shown.empty()) meant = chooser.add("surfaces", "what all surfaces have shown", pictures.shown);
  SeriesFinder finder(pictures, trace);
  const std::vector<Series> all = finder.take();
  for (const Series& series : std::span(all).first(std::min(all.size(), kMostListed))) {
    chooser.add((series.is_of_texture ? "texture-" : "reads-") + size_of(series.frames[0]),
                series.is_of_texture ? "read from a texture" : "read with glReadPixels", series.frames);
  }
  const auto choose = [&](Frames frames) {
    meant = chooser.add("reads", "read from several targets", std::move(frames));
  };
  std::vector<const Series*> read = pictures_among(all);
  const Frames plain = pictures.plain_frames();
  if (!plain.empty() && plain[0].kind == FrameInfo::kReadBack) {
    const auto is_of_texture = [](const Series* series) { return series->is_of_texture; };
    if (!std::ranges::all_of(read, is_of_texture)) std::erase_if(read, is_of_texture);
    choose(keeps_plain_frames || read.empty() ? plain : merged(read));
    return std::move(chooser.choice);
  }
  const bool is_blank = pictures.shown.empty() || (trace.known_messages() != 0 && !finder.has_shown_anything) ||
                        (!pictures.has_drawn_before_showing && pictures.shown.size() <= 2 &&
                         merged(read).size() > pictures.shown.size());
  if (!is_blank)
    std::erase_if(read, [&](const Series* series) {
      return keeps_plain_frames || series->is_shown || series->area() < 32 * 32;
    });
  if (read.empty()) return std::move(chooser.choice);
  const std::optional<Frames> evident = evident_among(read);
  if (!is_blank && !is_main_work(evident.value_or(merged(read)), pictures.shown,
                                 std::ranges::any_of(read, &Series::reaches_surface)))
    return std::move(chooser.choice);
  choose(evident.value_or(merged(read)));
  if (!evident) meant.reset();
  return std::move(chooser.choice);
}

std::optional<double> missed_pace(const std::vector<FrameInfo>& frames, double pace) {
  // Each surface is paced by itself, and has its shaders compiled for its first frame.
  std::map<uint32_t, std::vector<uint32_t>> times;
  for (const FrameInfo& frame : frames) {
    if (frame.time != 0) times[frame.surface].push_back(frame.time);
  }
  if (pace <= 0 || times.empty()) return std::nullopt;
  const std::vector<uint32_t>& swaps =
      std::ranges::max_element(times, {}, [](const auto& each) { return each.second.size(); })->second;
  double seconds = 0;
  size_t late = 0;
  for (size_t i = 2; i < swaps.size(); ++i) {
    const double interval = 1e-4 * (swaps[i] - swaps[i - 1]);
    seconds += interval;
    late += interval * pace > 1.05 ? 1 : 0;
  }
  const double rate = (static_cast<double>(swaps.size()) - 2) / seconds;
  // A single pause says nothing about the pace.
  if (late < 3 || 10 * late < swaps.size() || rate > 0.95 * pace) return std::nullopt;
  return std::max(std::round(100 * rate) / 100, 0.01);
}

}  // namespace glrelay::recording
