#include "cli/render/film.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <span>

#include "cli/render/frame_counts.h"
#include "os/process.h"

namespace glrelay::cli {
namespace {

namespace fs = std::filesystem;

// What players take everywhere: even sides, 4:2:0, and a colour space that is stated. ffmpeg chooses the codec
// by the name's ending.
std::vector<std::string> ffmpeg_arguments(const std::string& path, FilmShape shape) {
  return {"ffmpeg",
          "-nostdin",
          "-loglevel",
          "error",
          "-y",
          "-f",
          "rawvideo",
          "-pixel_format",
          "bgr0",
          "-video_size",
          std::to_string(shape.size.width) + "x" + std::to_string(shape.size.height),
          "-framerate",
          std::to_string(shape.frames_per_second),
          "-i",
          "pipe:0",
          "-vf",
          "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:flags=accurate_rnd",
          "-pix_fmt",
          "yuv420p",
          "-colorspace",
          "bt709",
          "-color_primaries",
          "bt709",
          "-color_trc",
          "iec61966-2-1",
          "-crf",
          "18",
          "file:" + path};
}

}  // namespace

Film::Film(const std::string& path, FilmShape shape)
    : path_(path),
      partial_(fs::absolute(path).parent_path() /
               (".partial-" + std::to_string(getpid()) + fs::path(path).extension().string())),
      size_(shape.size),
      complaints_(memfd_create("ffmpeg", MFD_CLOEXEC)) {
  if (!fs::path(path).has_extension() || fs::is_directory(path))
    throw std::runtime_error("--video needs a file's name with an ending, such as film.mp4");
  if (access(fs::path(partial_).parent_path().c_str(), W_OK) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write " + os::printable(path));
  os::Descriptor input;
  std::tie(input, frames_) = os::make_pipe();
  try {
    ffmpeg_ =
        os::spawn({ffmpeg_arguments(partial_, shape), {}, {input.get(), complaints_.get(), complaints_.get()}});
  } catch (const std::system_error& error) {
    throw std::runtime_error("--video needs ffmpeg, which cannot be run (" + error.code().message() +
                             "); install it, or use --out");
  }
}

Film::~Film() {
  if (ffmpeg_ != 0) kill(ffmpeg_, SIGKILL), waitpid(ffmpeg_, nullptr, 0);
  unlink(partial_.c_str());
}

void Film::add(Size size, const uint32_t* pixels) {
  const size_t count = size_t{1} * size_.width * size_.height;
  if (size != size_) {
    ++fitted_frames_;
    fitted_.assign(count, 0);
    const Size common{std::min(size.width, size_.width), std::min(size.height, size_.height)};
    const auto start = [&](Size whole, int row) {
      return ptrdiff_t{(whole.height - common.height) / 2 + row} * whole.width +
             (whole.width - common.width) / 2;
    };
    for (int row = 0; row < common.height; ++row)
      std::copy_n(pixels + start(size, row), common.width, fitted_.data() + start(size_, row));
    pixels = fitted_.data();
  }
  for (auto rest = std::as_bytes(std::span(pixels, count)); !rest.empty();) {
    const ssize_t written = TEMP_FAILURE_RETRY(write(frames_.get(), rest.data(), rest.size()));
    if (written <= 0) wait_for_ffmpeg(), throw std::runtime_error("ffmpeg has stopped taking frames");
    rest = rest.subspan(written);
  }
}

void Film::wait_for_ffmpeg() {
  frames_ = os::Descriptor();
  int status = 0;
  waitpid(std::exchange(ffmpeg_, 0), &status, 0);
  if (status == 0) return;
  std::array<char, 300> text{};
  const std::string_view said(text.data(),
                              std::max<ssize_t>(pread(complaints_.get(), text.data(), text.size(), 0), 0));
  throw std::runtime_error("cannot make " + os::printable(path_) + "; ffmpeg " + os::describe_status(status) +
                           (said.empty() ? "" : ": " + os::printable(said.substr(0, said.find('\n')))));
}

void Film::finish() {
  wait_for_ffmpeg();
  if (std::rename(partial_.c_str(), path_.c_str()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write " + os::printable(path_));
  if (fitted_frames_ != 0)
    std::fprintf(stderr, "glrelay: the film is %dx%d, so %s of another size had to be cut or padded\n",
                 size_.width, size_.height, frames_text(fitted_frames_).c_str());
}

}  // namespace glrelay::cli
