// The files of the portable archive, which go along to a host that has no glrelay of this version. receive.sh
// is the other end.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "os/descriptor.h"

namespace glrelay::cli {

// The line by which the script asks for them.
inline constexpr std::string_view kWantsFiles = "glrelay wants its files";

// Everything here throws std::runtime_error.
class PortableFiles {
 public:
  // Nothing if this install has none.
  static std::optional<PortableFiles> find();

  // The start of a command line for the other host. It reads script() from its input, and then runs glrelay.
  std::vector<std::string> command() const;
  const std::string& script() const { return script_; }
  // If the other end stops reading, it says why.
  void send(const os::Descriptor& to, const std::string& host) const;

 private:
  explicit PortableFiles(std::filesystem::path folder);

  std::string text_of(const char* file) const;

  std::filesystem::path folder_;
  std::string list_;
  std::string script_;
};

}  // namespace glrelay::cli
