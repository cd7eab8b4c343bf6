#include "render_core/driver/driver_id.h"

#include <unistd.h>
#include <set>

#include "os/build_ids.h"
#include "proto/content_hash.h"

namespace glrelay::render {

const std::string& driver_id() {
  static const std::string id = [] {
    std::set<std::string> settings;
    for (char** entry = environ; *entry != nullptr; ++entry) {
      // Folders differ from run to run, and change no answer.
      if (std::string_view(*entry).find('/') == std::string_view::npos) settings.emplace(*entry);
    }
    std::string all = os::build_ids();
    for (const std::string& setting : settings) all += setting + '\n';
    const proto::ContentHash hash = proto::content_hash(all.data(), all.size());
    return std::string(reinterpret_cast<const char*>(&hash), sizeof hash);
  }();
  return id;
}

}  // namespace glrelay::render
