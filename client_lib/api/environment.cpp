#include "client_lib/api/environment.h"

#include <glrelay/glrelay.h>
#include <unistd.h>
#include <algorithm>
#include <filesystem>

#include "client_lib/link/transport/gate.h"
#include "os/amounts.h"
#include "os/cache_folder.h"
#include "os/printable.h"
#include "os/variables.h"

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

// Nothing if the variable is not set.
template <class T>
std::optional<T> amount(const char* name, std::optional<T> (*parse)(std::string_view), const char* forms) {
  const std::string text = os::variable(name);
  const std::optional<T> value = parse(text);
  if (!text.empty() && value.value_or(0) <= 0)
    throw Error(std::string(name) + " is \"" + os::printable(text) + "\"; it has to be " + forms);
  return value;
}

}  // namespace

std::shared_ptr<Counters> program_counters() {
  os::Descriptor shared(open_run_counters());
  if (!shared && has_gate(os::variable("GLRELAY_SERVER").erase(0, std::strlen("unix:"))))
    shared = counters_from_gate();
  return map_counters(shared.get());
}

Sync sync_mode() {
  return static_cast<Sync>(os::variable("GLRELAY_SYNC") == "far" ? 2
                                                                 : choice("GLRELAY_SYNC", {"auto", "exact"}));
}

bool samples_error() { return checks() == kCheckPicture; }

RecordingMode recording_mode() {
  return {choice("GLRELAY_UNDRAWN", {"0", "1"}) == 1, choice("GLRELAY_BLANK_READS", {"0", "1"}) == 1,
          amount("GLRELAY_FPS", os::parse_rate, os::kRateForms).value_or(0)};
}

std::optional<FailoverOptions> failover_options(const RecordingMode& mode) {
  FailoverOptions options;
  options.moves = choice("GLRELAY_FAILOVER", {"0", "1"}) == 1;
  options.draws_reads = mode.draws_reads();
  if (!options.moves && !options.draws_reads) return std::nullopt;
  // It is no larger than the recording.
  if (!options.moves) options.journal_bytes = UINT64_MAX;
  options.journal_bytes =
      amount("GLRELAY_JOURNAL_SIZE", os::parse_size, "a size, such as 500M").value_or(options.journal_bytes);
  options.seconds = std::min<uint64_t>(
      amount("GLRELAY_FAILOVER_TIME", os::parse_count, "a whole number above 0").value_or(options.seconds),
      1000000);
  for (const char* name : {"TMPDIR", "GLRELAY_JOURNAL_DIR"}) {
    if (!os::variable(name).empty()) options.folder = std::filesystem::absolute(os::variable(name));
  }
  return options;
}

std::string cache_folder() { return os::cache_folder(os::variable("GLRELAY_CACHE")); }

bool replaces_frames() { return choice("GLRELAY_REPLACE", {"0", "1"}) == 1; }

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
