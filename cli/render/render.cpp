#include "cli/render/render.h"

#include <csignal>

#include "cli/flags/chosen_server.h"
#include "cli/flags/distinct_files.h"
#include "cli/flags/progress_bar.h"
#include "cli/render/film.h"
#include "cli/render/frame_counts.h"
#include "cli/render/jobs.h"
#include "client_lib/api/replay/replay.h"
#include "client_lib/link/saving/png.h"
#include "os/amounts.h"
#include "os/printable.h"
#include "os/random.h"
#include "proto/protocol.h"

namespace glrelay::cli {
namespace {

using client::FrameFolder;

// The frames of a film for which no folder is named. They lie beside it until it is whole, so that a render
// that has been stopped can go on.
std::string folder_for_film(const RenderOptions& options) {
  return options.video + ".frames" + (options.shard.count > 1 ? "-" + std::to_string(options.shard.index) : "");
}

// Takes the frames that an earlier run has saved out of `wanted`, and removes what it left half written.
std::unique_ptr<FrameFolder> open_folder(const RenderOptions& options, const ChosenFrames& chosen,
                                         std::vector<bool>& wanted) {
  using enum FrameFolder::Replace;
  const std::string origin =
      "recording " + os::hex(chosen.recording.last_checksum()) +
      (chosen.source.frames == chosen.contents.plain_frames ? "" : " " + chosen.source.id);
  // A shard leaves the other shards' frames alone.
  auto folder =
      std::make_unique<FrameFolder>(options.saves_pictures() ? options.out : folder_for_film(options), origin,
                                    !options.replaces         ? kNothing
                                    : options.shard.count > 1 ? kOthers
                                                              : kAll);
  folder->tidy([&](uint64_t frame) { return frame < wanted.size() && wanted[frame]; });
  for (size_t frame = 0; frame < wanted.size() && !options.replaces; ++frame)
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
FilmShape film_shape(const RenderOptions& options, const ChosenFrames& chosen) {
  const auto frames = chosen.source.frames.begin();
  const auto [width, height] =
      count_sizes({frames + static_cast<ptrdiff_t>(chosen.first), frames + static_cast<ptrdiff_t>(chosen.end)})
          .front()
          .first;
  const double pace = chosen.contents.hello.frames_per_second();
  const double recorded = recording::missed_pace(chosen.source.frames, pace).value_or(pace);
  const auto side = [](uint32_t pixels) {
    return static_cast<int>(std::clamp<uint32_t>(pixels, 1, proto::kMaxSurfaceSize));
  };
  return {{side(width), side(height)},
          options.frames_per_second > 0      ? options.frames_per_second
          : recorded > 0 && recorded <= 1000 ? recorded
                                             : 60};
}

// A film whose frames are all rendered now is fed as they come.
std::string replay(const RenderOptions& options, const ChosenFrames& chosen, const std::vector<bool>& wanted,
                   const FrameFolder* folder, Film* film) {
  const ChosenServer server(options.server);
  ProgressBar progress(std::ranges::count(wanted, true), "frames");
  RawStream stream;
  const auto take = [&](uint64_t frame, Size size, const uint32_t* pixels) {
    if (pixels == nullptr) return progress.pass(frame);
    if (film != nullptr) film->add(size, pixels);
    if (options.out == "-") stream.write(frame, size, pixels);
    if (folder != nullptr) folder->put(frame, client::png_of(size, pixels));
    progress.advance();
  };
  return client::replay(
      {chosen.recording, chosen.contents, chosen.source.frames, wanted, take, task_name(chosen, wanted)},
      {server.address(), server.credentials()});
}

void add_saved_frames(Film& film, const FrameFolder& folder, const std::vector<bool>& wanted) {
  ProgressBar progress(std::ranges::count(wanted, true), "frames are in the film");
  for (size_t frame = 0; frame < wanted.size(); ++frame) {
    if (!wanted[frame]) continue;
    const pixels::PngImage picture = [&] {
      try {
        return pixels::read_png(folder.path_of(frame));
      } catch (const std::runtime_error& error) {
        throw std::runtime_error("cannot read " + os::printable(folder.path_of(frame)) + " (" + error.what() +
                                 "); remove it, and it is rendered again");
      }
    }();
    film.add({static_cast<int>(picture.width), static_cast<int>(picture.height)}, picture.pixels.data());
    progress.advance();
  }
}

void say_if_mixed(const RenderOptions& options, const ChosenFrames& chosen) {
  if (options.source.empty() && (chosen.source.id == "surfaces" || chosen.source.id == "reads"))
    std::fprintf(stderr,
                 "glrelay: these frames are %s; \"glrelay dump --summary\" lists the choices for --source\n",
                 chosen.source.about.c_str());
}

}  // namespace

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
  const ChosenFrames chosen(options);
  const std::vector<bool> all = chosen.wanted(options.shard);
  std::vector<bool> wanted = all;
  if (!options.video.empty()) Film::check_path(options.video);
  // Frames are not deleted for a server that is not there.
  if (options.replaces && !options.server.address.empty() && !proto::is_ssh_address(options.server.address))
    check_server({options.server.address}, options.server.credentials);
  std::optional<Film> film;
  if (!options.video.empty() && std::ranges::count(all, true) != 0)
    film.emplace(options.video, film_shape(options, chosen));
  const auto folder =
      options.saves_pictures() || options.jobs != 0 ? open_folder(options, chosen, wanted) : nullptr;
  const uint64_t missing = std::ranges::count(wanted, true);
  const bool feeds_film = film && options.jobs == 0 && wanted == all;
  const std::string warning =
      missing == 0        ? ""
      : options.jobs != 0 ? render_in_jobs(chosen, wanted, options.jobs, options.server, *folder)
                          : replay(options, chosen, wanted, folder.get(), feeds_film ? &*film : nullptr);
  if (film && !feeds_film) add_saved_frames(*film, *folder, all);
  if (film) film->finish();
  if (folder && !options.saves_pictures()) folder->remove();
  if (!warning.empty()) std::fprintf(stderr, "glrelay: %s\n", warning.c_str());
  say_if_mixed(options, chosen);
  const uint64_t before = std::ranges::count(all, true) - missing;
  const std::string done = before != 0 ? "; " + std::to_string(before) + " had been rendered before" : "";
  std::fprintf(stderr, "glrelay: rendered %s%s\n", frames_text(missing).c_str(), done.c_str());
  return chosen.recording.is_cut_short() ? kCutShortStatus : 0;
}

}  // namespace glrelay::cli
