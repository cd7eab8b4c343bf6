#include "cli/render/render.h"

#include <csignal>

#include "cli/flags/chosen_server.h"
#include "cli/flags/distinct_files.h"
#include "cli/flags/progress_bar.h"
#include "cli/render/film.h"
#include "cli/render/frame_counts.h"
#include "client_lib/api/replay/replay.h"
#include "client_lib/link/saving/png.h"
#include "os/amounts.h"
#include "os/printable.h"
#include "os/random.h"
#include "proto/protocol.h"

namespace glrelay::cli {
namespace {

using client::FrameFolder;

constexpr int kCutShortStatus = 3;

std::optional<uint32_t> number(std::string_view text) {
  const std::optional<uint64_t> value = os::parse_count(text);
  return value && *value <= UINT32_MAX ? std::optional<uint32_t>(*value) : std::nullopt;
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
std::unique_ptr<FrameFolder> open_folder(const RenderOptions& options, const recording::Recording& recording,
                                         std::vector<bool>& wanted) {
  using enum FrameFolder::Replace;
  // A shard leaves the other shards' frames alone.
  auto folder = std::make_unique<FrameFolder>(options.out, "recording " + os::hex(recording.last_checksum()),
                                              !options.replaces         ? kNothing
                                              : options.shard.count > 1 ? kOthers
                                                                        : kAll);
  folder->tidy([&](uint64_t frame) { return frame < wanted.size() && wanted[frame]; });
  // A film needs every frame.
  for (size_t frame = 0; frame < wanted.size() && options.video.empty() && !options.replaces; ++frame)
    wanted[frame] = wanted[frame] && !folder->has(frame);
  return folder;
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
            const recording::Contents& contents, const std::vector<bool>& wanted, const FrameFolder* folder) {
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
                       if (folder != nullptr) folder->put(frame, client::png_of(size, pixels));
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

int render(const RenderOptions& options) {
  if (options.out == "-" && isatty(STDOUT_FILENO) != 0)
    throw std::runtime_error("--out - writes raw pixels; pipe them to a program or a file");
  std::signal(SIGPIPE, SIG_IGN);
  // A limit on the size of files is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  os::remove_partial_files_at_signals();
  check_distinct({{"FILE", options.file},
                  {"--out", options.saves_pictures() ? options.out : "", NamedFile::kFrames},
                  {"--video", options.video}});
  const recording::Recording recording(options.file);
  const recording::Contents contents(recording);
  warn_if_cut_short(recording, contents.frames.size(), options.file);
  std::vector<bool> wanted = choose_frames(options, contents.frames.size(), recording.is_cut_short());
  const uint64_t chosen = std::ranges::count(wanted, true);
  if (!options.video.empty()) Film::check_path(options.video);
  // Frames are not deleted for a server that is not there.
  if (options.replaces && !options.server.address.empty() && !proto::is_ssh_address(options.server.address))
    check_server({options.server.address}, options.server.credentials);
  const auto folder = options.saves_pictures() ? open_folder(options, recording, wanted) : nullptr;
  const uint64_t missing = std::ranges::count(wanted, true);
  if (missing > 0) replay(options, recording, contents, wanted, folder.get());
  const std::string done =
      chosen > missing ? "; " + std::to_string(chosen - missing) + " had been rendered before" : "";
  std::fprintf(stderr, "glrelay: rendered %s%s\n", frames_text(missing).c_str(), done.c_str());
  return recording.is_cut_short() ? kCutShortStatus : 0;
}

}  // namespace glrelay::cli
