#include "recording/files.h"

#include <fcntl.h>

#include <cstring>
#include <filesystem>
#include <map>
#include <mutex>

#include "os/amounts.h"
#include "os/forks.h"
#include "os/printable.h"
#include "os/whole_file.h"
#include "recording/contents.h"

namespace glrelay::recording {
namespace {

namespace fs = std::filesystem;

// A process loses its lock on a file when it closes any descriptor of it, so it never looks at its own again.
struct OwnClaims {
  std::mutex mutex;
  std::map<std::string, uint64_t> next_number;
};

std::string numbered_name(const std::string& first, uint64_t number) {
  if (number == 0) return first;
  const std::string ending = first.ends_with(".glr") ? ".glr" : "";
  return first.substr(0, first.size() - ending.size()) + "-" + std::to_string(number + 1) + ending;
}

std::string partial_name(const std::string& name) { return os::follow_links(name) + ".partial"; }

bool is_foreign(const std::string& path) {
  const RecordingHeader header;
  return !std::string_view(header.magic.data(), header.magic.size())
              .starts_with(os::start_of_file(path, header.magic.size()));
}

bool is_empty_file(const os::Descriptor& file) { return lseek(file.get(), 0, SEEK_END) <= 0; }

bool is_being_written(const std::string& path) {
  const os::Descriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  return file && lockf(file.get(), F_TEST, 0) != 0 && (errno == EAGAIN || errno == EACCES);
}

void check_own_kind(const std::string& first) {
  for (const std::string& path : {first, partial_name(first)}) {
    if (is_foreign(path))
      throw RecordingError(os::printable(path) +
                           " is not a recording, and is left as it is; record to another file");
  }
}

// A numbered file that a user has named is not the run's to replace.
bool may_replace(const std::string& path, uint64_t run, bool is_further_session) {
  const v1::Hello hello = Recording::hello_in(path);
  return (run == 0 || hello.run() != run) && (hello.is_further_session() || !is_further_session);
}

std::optional<RecordingFile> claim(const std::string& name, uint64_t run, bool is_further_session) {
  std::error_code missing;
  if (is_further_session && fs::exists(fs::symlink_status(name, missing)) &&
      (!fs::is_regular_file(name, missing) || access(name.c_str(), R_OK | W_OK) != 0 || is_foreign(name)))
    return std::nullopt;
  os::Descriptor file = open_locked(name);
  if (!file) return std::nullopt;
  if (is_empty_file(file)) return RecordingFile{name, name, std::move(file), is_further_session};
  const std::string partial = partial_name(name);
  if (os::is_stream(name) || is_foreign(partial) || (fs::exists(partial) && !may_replace(partial, run, false)))
    return std::nullopt;
  file = open_locked(partial);
  if (!file) return std::nullopt;
  // Only now can no other process replace the recording.
  if (!may_replace(name, run, is_further_session)) {
    if (is_empty_file(file)) unlink(partial.c_str());
    return std::nullopt;
  }
  if (ftruncate(file.get(), 0) != 0)
    throw RecordingError("cannot write " + os::printable(partial) + " (" + std::strerror(errno) + ")");
  // It must not be open to more users than the one that it replaces.
  fs::permissions(partial, fs::status(name).permissions(), missing);
  return RecordingFile{name, partial, std::move(file), is_further_session};
}

}  // namespace

void check_recording_path(const std::string& first) {
  check_own_kind(first);
  os::check_writable(first);
  if (!os::is_stream(first) && (is_being_written(first) || is_being_written(partial_name(first))))
    throw RecordingError("another program is being recorded to " + os::printable(first));
}

RecordingFile claim_recording_file(const std::string& first, uint64_t run) {
  auto& own = os::per_process<OwnClaims>();
  const std::lock_guard lock(own.mutex);
  uint64_t unshared = 0;
  uint64_t& number = run != 0 ? own.next_number[first] : unshared;
  if (number == 0) check_own_kind(first);
  for (;;) {
    const bool is_further_session = number != 0;
    if (auto file = claim(numbered_name(first, number++), run, is_further_session)) return std::move(*file);
  }
}

bool is_numbered_sibling(const std::string& path, const std::string& first) {
  const std::string tail = path.substr(path.rfind('-') + 1);
  const std::optional<uint64_t> number = os::parse_count(tail.substr(0, tail.find('.')));
  return path == partial_name(first) || (number > 1 && path == numbered_name(first, *number - 1));
}

os::Descriptor open_locked(const std::string& path) {
  os::Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  // A program that has closed its standard output may still print.
  if (file && file.get() <= STDERR_FILENO)
    file = os::Descriptor(fcntl(file.get(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  if (!file) throw RecordingError("cannot write " + os::printable(path) + " (" + std::strerror(errno) + ")");
  // Unlike flock's, this lock does not pass to the children of a fork.
  return lockf(file.get(), F_TLOCK, 0) != 0 && (errno == EAGAIN || errno == EACCES) ? os::Descriptor()
                                                                                    : std::move(file);
}

bool settle(const std::string& written, const std::string& name) {
  if (written == name) return true;
  const Recording recording(written);
  if (recording.frames().empty() && Contents(recording).sources.empty()) return unlink(written.c_str()), false;
  os::put_in_place(written, name);
  return true;
}

std::vector<RecordingFile> files_of_run(const std::string& first, uint64_t run) {
  std::vector<RecordingFile> files;
  std::error_code missing;
  for (uint64_t number = 0; fs::exists(fs::symlink_status(numbered_name(first, number), missing)); ++number) {
    const std::string name = numbered_name(first, number);
    for (const std::string& written : {name, partial_name(name)}) {
      if (fs::is_regular_file(written, missing) && !is_being_written(written) &&
          Recording::hello_in(written).run() == run)
        files.push_back({name, written, {}, number != 0});
    }
  }
  return files;
}

}  // namespace glrelay::recording
