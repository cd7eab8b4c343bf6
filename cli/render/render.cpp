#include "cli/render/render.h"

#include <charconv>
#include <csignal>
#include <filesystem>

#include "cli/flags/chosen_server.h"
#include "cli/flags/output_folder.h"
#include "cli/render/film.h"
#include "cli/render/frame_counts.h"
#include "cli/render/progress_bar.h"
#include "client_lib/link/frame_receiver.h"
#include "client_lib/replay/replay.h"
#include "os/printable.h"
#include "proto/protocol.h"

namespace glrelay::cli {
namespace {

namespace fs = std::filesystem;

std::optional<uint32_t> number(std::string_view text) {
  uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

// A shard is one stretch of the range, so it passes over the other frames only once.
std::vector<bool> choose_frames(const RenderOptions& options, uint64_t count, bool cut_short) {
  const auto [first, last] = options.frames;
  if (count == 0) throw std::runtime_error(os::printable(options.file) + " has no frames");
  if (first >= count || (last >= count && last != UINT64_MAX && !cut_short))
    throw std::runtime_error("--frames goes past the end: " + os::printable(options.file) + " has frames 0-" +
                             std::to_string(count - 1));
  const uint64_t length = std::min(last, count - 1) - first + 1;
  const auto edge = [&](uint64_t shard) {
    return static_cast<ptrdiff_t>(options.frames.first + length * shard / options.shard.count);
  };
  std::vector<bool> wanted(count);
  std::fill(wanted.begin() + edge(options.shard.index), wanted.begin() + edge(options.shard.index + 1), true);
  return wanted;
}

// Takes the frames that an earlier run has saved out of `wanted`, and removes what it left half written.
void look_at_folder(const std::string& folder, std::vector<bool>& wanted) {
  prepare_folder(folder, "frames");
  const std::vector<bool> ours = wanted;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    const std::optional<uint32_t> frame =
        name.starts_with("frame-") ? number(name.substr(6, name.find('.') - 6)) : std::nullopt;
    if (!frame || *frame >= ours.size() || !ours[*frame]) continue;
    const std::string whole = fs::path(client::frame_path(folder, *frame)).filename();
    std::error_code gone;
    if (name.starts_with(whole) && name.ends_with(".partial")) fs::remove(entry, gone);
    // A machine that loses power can leave a new file empty.
    if (name == whole && entry.is_regular_file(gone) && entry.file_size(gone) > 0) wanted[*frame] = false;
  }
}

class RawStream {
 public:
  void write(uint64_t frame, Size size, const uint32_t* pixels) {
    const std::string shape = std::to_string(size.width) + "x" + std::to_string(size.height);
    if (shape_.empty())
      std::fprintf(stderr, "glrelay: the stream is -f rawvideo -pixel_format bgr0 -video_size %s\n",
                   (shape_ = shape).c_str());
    if (shape != shape_)
      throw Error("frame " + std::to_string(frame) + " is " + shape +
                  ", but a raw stream has one size; choose --frames, or write files");
    if (std::fwrite(pixels, size_t{4} * size.width * size.height, 1, stdout) != 1 || std::fflush(stdout) != 0)
      throw Error(std::string("cannot write the stream (") + std::strerror(errno) + ")");
  }

 private:
  std::string shape_;
};

// All shards of a recording agree on these two, so their films can be joined.
FilmShape film_shape(const RenderOptions& options, const recording::Contents& contents) {
  const auto first = contents.frames.begin() + static_cast<ptrdiff_t>(options.frames.first);
  const auto last = contents.frames.begin() +
                    static_cast<ptrdiff_t>(std::min(options.frames.last, contents.frames.size() - 1));
  const auto [width, height] = count_sizes({first, last + 1}).front().first;
  const double recorded = contents.hello.frames_per_second();
  const auto side = [](uint32_t pixels) {
    return static_cast<int>(std::clamp<uint32_t>(pixels, 1, proto::kMaxSurfaceSize));
  };
  return {{side(width), side(height)},
          options.frames_per_second > 0      ? options.frames_per_second
          : recorded > 0 && recorded <= 1000 ? recorded
                                             : 60};
}

void replay(const RenderOptions& options, const recording::Recording& recording,
            const recording::Contents& contents, const std::vector<bool>& wanted) {
  std::optional<Film> film;
  if (!options.video.empty()) film.emplace(options.video, film_shape(options, contents));
  const ChosenServer server(options.server);
  ProgressBar progress(std::ranges::count(wanted, true));
  RawStream stream;
  const std::string warning =
      client::replay(recording, contents, wanted, {server.address(), server.credentials()},
                     [&](uint64_t frame, Size size, const uint32_t* pixels) {
                       if (pixels == nullptr) return progress.pass(frame);
                       if (film) film->add(size, pixels);
                       if (options.out == "-") stream.write(frame, size, pixels);
                       if (options.saves_pictures())
                         save_png(client::frame_path(options.out, frame), size, pixels);
                       progress.advance();
                     });
  if (film) film->finish();
  if (!warning.empty()) std::fprintf(stderr, "glrelay: %s\n", warning.c_str());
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

void render(const RenderOptions& options) {
  if (options.out == "-" && isatty(STDOUT_FILENO) != 0)
    throw std::runtime_error("--out - writes raw pixels; pipe them to a program or a file");
  std::signal(SIGPIPE, SIG_IGN);
  const recording::Recording recording(options.file);
  const recording::Contents contents(recording);
  warn_if_cut_short(recording, contents.frames.size(), options.file);
  std::vector<bool> wanted = choose_frames(options, contents.frames.size(), recording.is_cut_short());
  const uint64_t chosen = std::ranges::count(wanted, true);
  // A film needs every frame.
  if (options.saves_pictures())
    options.video.empty() ? look_at_folder(options.out, wanted) : prepare_folder(options.out, "frames");
  const uint64_t missing = std::ranges::count(wanted, true);
  if (missing > 0) replay(options, recording, contents, wanted);
  const std::string done =
      chosen > missing ? "; " + std::to_string(chosen - missing) + " had been rendered before" : "";
  std::fprintf(stderr, "glrelay: rendered %s%s\n", frames_text(missing).c_str(), done.c_str());
}

}  // namespace glrelay::cli
