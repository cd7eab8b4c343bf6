#include "client_lib/api/environment.h"

#include <glrelay/glrelay.h>
#include <unistd.h>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>

#include "os/cache_folder.h"
#include "os/printable.h"
#include "os/variables.h"
#include "recording/numbered_files.h"

namespace glrelay::client {
namespace {

// The position of the variable's value among the choices. The first is the default.
ptrdiff_t choice(const char* name, const std::vector<std::string>& choices) {
  const std::string value = os::variable(name);
  const auto found = value.empty() ? choices.begin() : std::ranges::find(choices, value);
  if (found != choices.end()) return found - choices.begin();
  std::string message = std::string(name) + " is \"" + os::printable(value) + "\"; it has to be one of:";
  for (const std::string& allowed : choices) message += " " + allowed;
  throw Error(message);
}

enum Checks { kCheckNothing, kCheckAll, kCheckPicture };
Checks checks() { return static_cast<Checks>(choice("GLRELAY_CHECK", {"0", "1", "picture"})); }

// A number above zero. With `has_unit`, K, M, G or T may follow, as in the flags.
double amount(const char* name, double otherwise, bool has_unit = false) {
  const std::string text = os::variable(name);
  if (text.empty()) return otherwise;
  double value = 0;
  std::string unit(std::from_chars(text.data(), text.data() + text.size(), value).ptr);
  std::erase(unit, ' ');
  std::ranges::transform(unit, unit.begin(), [](unsigned char letter) { return std::toupper(letter); });
  const size_t power = unit.empty() ? 0 : std::string_view("BKMGT").find(unit[0]);
  const bool is_unit = has_unit && power != std::string_view::npos &&
                       (unit.size() <= 1 || (power != 0 && (unit.substr(1) == "B" || unit.substr(1) == "IB")));
  if (!(value > 0 && value < 1e15) || (!unit.empty() && !is_unit))
    throw Error(std::string(name) + " is \"" + os::printable(text) + "\"; it has to be " +
                (has_unit ? "a size, such as 500M" : "a number above 0"));
  return std::min(std::ldexp(value, 10 * static_cast<int>(power)), 1e18);
}

}  // namespace

std::shared_ptr<Counters> program_counters() {
  const std::string shared = os::variable(kCountersVariable);
  return map_counters(!shared.empty() && access(shared.c_str(), W_OK) == 0 ? shared : "");
}

Sync sync_mode() {
  return static_cast<Sync>(os::variable("GLRELAY_SYNC") == "far" ? 2
                                                                 : choice("GLRELAY_SYNC", {"auto", "exact"}));
}

bool samples_error() { return checks() == kCheckPicture; }

RecordingMode recording_mode() {
  return {choice("GLRELAY_UNDRAWN", {"0", "1"}) == 1, amount("GLRELAY_FPS", 0)};
}

std::optional<FailoverOptions> failover_options() {
  if (choice("GLRELAY_FAILOVER", {"0", "1"}) == 0) return std::nullopt;
  FailoverOptions options;
  options.journal_bytes = static_cast<uint64_t>(amount("GLRELAY_JOURNAL_SIZE", options.journal_bytes, true));
  options.seconds =
      static_cast<uint32_t>(std::clamp(amount("GLRELAY_FAILOVER_TIME", options.seconds), 1.0, 1e6));
  for (const char* name : {"TMPDIR", "GLRELAY_JOURNAL_DIR"}) {
    if (!os::variable(name).empty()) options.folder = std::filesystem::absolute(os::variable(name));
  }
  return options;
}

std::string cache_folder() { return os::cache_folder(os::variable("GLRELAY_CACHE")); }

std::function<std::string()> recording_paths() {
  const std::string wanted = os::variable("GLRELAY_RECORD");
  if (wanted.empty()) return nullptr;
  return [first = std::filesystem::absolute(wanted).string()] {
    static const auto& counters = *new std::shared_ptr(program_counters());
    std::string path = recording::recording_path(first, counters->recordings++);
    if (path != first)
      std::fprintf(stderr, "glrelay: a further session is recorded to %s\n", os::printable(path).c_str());
    return path;
  };
}

}  // namespace glrelay::client

namespace glrelay {

Options Options::from_environment() {
  using client::choice;
  return {os::variable("GLRELAY_SERVER"),
          os::variable("GLRELAY_FRAMES_OUT"),
          nullptr,
          static_cast<Codec>(choice("GLRELAY_CODEC", {"auto", "lossless", "jpeg", "video"})),
          choice("GLRELAY_ERRORS", {"exact", "deferred"}) == 1,
          client::checks() == client::kCheckAll};
}

Credentials Credentials::from_environment() {
  return {os::variable("GLRELAY_TLS_CA"), os::variable("GLRELAY_TLS_NAME"), os::variable("GLRELAY_TLS_CERT"),
          os::variable("GLRELAY_TLS_KEY"), os::variable("GLRELAY_TOKEN_FILE")};
}

}  // namespace glrelay
