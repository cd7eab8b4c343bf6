#include "server/sessions/workarounds.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <utility>

#include "os/driver_prefixes.h"
#include "os/variables.h"

namespace glrelay::server {
namespace {

bool is_plain_name(const std::string& name) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '/' && c != '\\'; };
  return !name.empty() && name.size() <= 64 && std::ranges::all_of(name, is_plain);
}

std::string attribute(const std::string& tag, const std::string& name) {
  const size_t found = tag.find(name + "=\"");
  if (found == std::string::npos) return "";
  const size_t start = found + name.size() + 2;
  return tag.substr(start, tag.find('"', start) - start);
}

}  // namespace

// Mesa itself decides what applies. An entry too many here, as one in a comment, only costs a worker's start.
void Workarounds::read_file(const std::string& path) {
  std::ifstream file(path);
  for (std::string tag; std::getline(file, tag, '<');) {
    if (!tag.starts_with("application")) continue;
    names_.insert(attribute(tag, "executable"));
    const std::string text = attribute(tag, "executable_regexp");
    auto pattern = std::make_unique<regex_t>();
    if (!text.empty() && regcomp(pattern.get(), text.c_str(), REG_EXTENDED | REG_NOSUB) == 0)
      patterns_.emplace_back(pattern.release(), [](regex_t* compiled) { regfree(compiled), delete compiled; });
  }
}

bool Workarounds::exist_for(const std::string& program) {
  if (!std::exchange(is_read_, true)) {
    std::vector<std::filesystem::path> folders = {os::variable("DRIRC_CONFIGDIR", "/usr/share/drirc.d")};
    for (const std::filesystem::path& prefix : os::driver_prefixes()) {
      folders.push_back(prefix / "share/drirc.d");
      read_file(prefix / "etc/drirc");
    }
    for (std::error_code missing; const std::filesystem::path& folder : folders) {
      for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) read_file(entry.path());
    }
    read_file("/etc/drirc");
  }
  const auto matches = [&](const auto& pattern) {
    return regexec(pattern.get(), program.c_str(), 0, nullptr, 0) == 0;
  };
  return is_plain_name(program) && (names_.contains(program) || std::ranges::any_of(patterns_, matches));
}

}  // namespace glrelay::server
