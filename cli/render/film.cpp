#include "cli/render/film.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <span>

#include "cli/render/frame_counts.h"
#include "os/amounts.h"
#include "os/process.h"

namespace glrelay::cli {
namespace {

namespace fs = std::filesystem;

std::string ending_of(const std::string& path) {
  std::string ending = fs::path(path).extension();
  for (char& letter : ending) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return ending;
}

// What players take everywhere: even sides, 4:2:0, and a colour space that is stated. ffmpeg chooses the codec
// by the name's ending.
std::vector<std::string> ffmpeg_arguments(const std::string& path, FilmShape shape) {
  return {"ffmpeg", "-nostdin", "-loglevel", "error",
          // Without it, version 5 exits with 0 when only the last write fails.
          "-xerror", "-y", "-f", "rawvideo", "-pixel_format", "bgr0", "-video_size",
          std::to_string(shape.size.width) + "x" + std::to_string(shape.size.height), "-framerate",
          os::rate_text(shape.frames_per_second), "-i", "pipe:0", "-vf",
          "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:flags=accurate_rnd", "-pix_fmt",
          "yuv420p", "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1",
          // Each codec takes the one of these that it knows. Theora's scale runs the other way.
          "-crf", "18", "-q:v", ending_of(path) == ".ogv" || ending_of(path) == ".ogg" ? "10" : "2",
          "file:" + path};
}

pid_t start_ffmpeg(std::vector<std::string> arguments, int input, int output) try {
  // Ctrl-C is for us, and ffmpeg ends when we do.
  return os::spawn(
      {.arguments = std::move(arguments), .descriptors = {input, output, output}, .own_process_group = true});
} catch (const std::system_error& error) {
  throw std::runtime_error("--video needs ffmpeg, which cannot be run (" + error.code().message() +
                           "); install it, or use --out");
}

bool is_film(const std::string& path) {
  const os::Descriptor nowhere(open("/dev/null", O_RDWR | O_CLOEXEC));
  int status = 0;
  waitpid(start_ffmpeg({"ffmpeg", "-nostdin", "-i", "file:" + path, "-map", "0:v:0", "-frames:v", "1", "-c",
                        "copy", "-f", "null", "-"},
                       nowhere.get(), nowhere.get()),
          &status, 0);
  return status == 0;
}

}  // namespace

void Film::check_path(const std::string& path) {
  // A playlist's ending would have ffmpeg write further files.
  if (const std::string ending = ending_of(path);
      ending.empty() || ending == ".m3u8" || ending == ".mpd" || fs::is_directory(path) || os::is_stream(path))
    throw std::runtime_error("--video needs a file's name with a film's ending, such as film.mp4");
  os::check_writable(path);
  if (!os::start_of_file(path, 1).empty() && !is_film(path))
    throw std::runtime_error(os::printable(path) +
                             " is not a film, and is left as it is; give --video another file");
  // What a render that was killed has left.
  const fs::path film = fs::absolute(os::follow_links(path));
  std::error_code unreadable;
  for (const fs::directory_entry& entry : fs::directory_iterator(film.parent_path(), unreadable)) {
    const std::string name = entry.path();
    if (name.starts_with(film.string() + ".") && name.ends_with(".partial" + ending_of(path)))
      os::remove_if_abandoned(name);
  }
}

Film::Film(const std::string& path, FilmShape shape)
    : path_(path),
      partial_(path, ending_of(path)),
      size_(shape.size),
      complaints_(memfd_create("ffmpeg", MFD_CLOEXEC)) {
  os::Descriptor input;
  std::tie(input, frames_) = os::make_pipe();
  ffmpeg_ = start_ffmpeg(ffmpeg_arguments(partial_.name(), shape), input.get(), complaints_.get());
}

Film::~Film() {
  if (ffmpeg_ != 0) kill(ffmpeg_, SIGKILL), waitpid(ffmpeg_, nullptr, 0);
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
  if (!frames_.write_all(pixels, 4 * count))
    wait_for_ffmpeg(), throw std::runtime_error("ffmpeg has stopped taking frames");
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
  partial_.put_in_place();
  if (fitted_frames_ != 0)
    std::fprintf(stderr, "glrelay: the film is %dx%d, so %s of another size had to be cut or padded\n",
                 size_.width, size_.height, frames_text(fitted_frames_).c_str());
}

}  // namespace glrelay::cli
