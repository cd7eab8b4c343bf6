// Hands frames to ffmpeg, which makes a film of them. The file appears whole or not at all.
#pragma once

#include <glrelay/glrelay.h>
#include <sys/types.h>

#include "os/descriptor.h"
#include "os/whole_file.h"

namespace glrelay::cli {

struct FilmShape {
  Size size;
  double frames_per_second;
};

// Everything here throws std::runtime_error.
class Film {
 public:
  // Throws unless a film can be written there, and there is no file of another kind.
  static void check_path(const std::string& path);

  Film(const std::string& path, FilmShape shape);
  Film(const Film&) = delete;
  Film& operator=(const Film&) = delete;
  ~Film();

  // A frame of another size is centred, and cut or given a black border.
  void add(Size size, const uint32_t* pixels);
  void finish();

 private:
  // Throws unless ffmpeg has succeeded.
  void wait_for_ffmpeg();

  std::string path_;
  os::PartialFile partial_;
  Size size_;
  os::Descriptor frames_;
  os::Descriptor complaints_;
  pid_t ffmpeg_ = 0;
  std::vector<uint32_t> fitted_;
  uint64_t fitted_frames_ = 0;
};

}  // namespace glrelay::cli
