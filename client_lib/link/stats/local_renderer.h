// Tells from the files that a process has mapped whether it can render past glrelay. The preloaded library uses
// this too, so it needs nothing but libc.
#pragma once

#include <array>
#include <cstring>

namespace glrelay::client {

// A file's name, or zeros.
using LibraryName = std::array<char, 64>;

class LocalRenderer {
 public:
  void note(const char* path) {
    const char* slash = std::strrchr(path, '/');
    const char* name = slash != nullptr ? slash + 1 : path;
    const auto is = [&](const char* start) { return std::strncmp(name, start, std::strlen(start)) == 0; };
    const bool is_vendor = (is("libGLX_") || is("libEGL_")) && std::strstr(name, "_glrelay") == nullptr;
    if (is_vendor || (is("libOSMesa") && std::strstr(path, "/glrelay/osmesa/") == nullptr))
      std::strncpy(driver_.data(), name, driver_.size() - 1);
    if (is("libGL.so.1") || is("libEGL.so.1")) std::strncpy(api_.data(), name, api_.size() - 1);
    has_glvnd_ = has_glvnd_ || is("libGLdispatch");
  }

  const LibraryName& driver() const { return driver_; }
  // A libGL that does not come with libglvnd is a driver itself.
  LibraryName found() const { return driver_[0] != '\0' || has_glvnd_ ? driver_ : api_; }

 private:
  LibraryName driver_{};
  LibraryName api_{};
  bool has_glvnd_ = false;
};

}  // namespace glrelay::client
