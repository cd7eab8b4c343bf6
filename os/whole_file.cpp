#include "os/whole_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <csignal>
#include <cstdio>
#include <filesystem>
#include <mutex>
#include <set>
#include <system_error>
#include <thread>

#include "os/printable.h"
#include "os/random.h"

namespace glrelay::os {
namespace {

namespace fs = std::filesystem;

struct PartialFiles {
  std::mutex mutex;
  std::set<std::string> names;
};

// Null unless a signal is to remove them. A program that may fork must not meet the lock.
PartialFiles* doomed = nullptr;

std::unique_lock<std::mutex> lock_doomed() {
  return doomed != nullptr ? std::unique_lock(doomed->mutex) : std::unique_lock<std::mutex>();
}

void check(bool has_succeeded, const std::string& path) {
  if (!has_succeeded)
    throw std::system_error(errno, std::generic_category(), "cannot write " + printable(path));
}

bool is_linked(const Descriptor& file) {
  struct stat status {};
  return fstat(file.get(), &status) != 0 || status.st_nlink != 0;
}

}  // namespace

PartialFile::PartialFile(std::string path, const std::string& ending) : path_(std::move(path)) {
  const auto lock = lock_doomed();
  // Until it is locked, another process can take it for abandoned.
  do {
    // A process's id would not do, since other machines and containers have the same.
    name_ = follow_links(path_) + "." + hex(random_number()).substr(8) + ".partial" + ending;
    file_ = Descriptor(open(name_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    check(static_cast<bool>(file_), path_);
    TEMP_FAILURE_RETRY(flock(file_.get(), LOCK_EX));
  } while (!is_linked(file_));
  if (lock) doomed->names.insert(name_);
}

PartialFile::~PartialFile() {
  if (!name_.empty()) unlink(name_.c_str()), forget();
}

void PartialFile::forget() {
  if (const auto lock = lock_doomed()) doomed->names.erase(name_);
  name_.clear();
}

void PartialFile::write(std::string_view bytes) {
  check(file_.write_all(bytes.data(), bytes.size()), path_);
  // A network file system tells of a full disk only now.
  check(close(fcntl(file_.get(), F_DUPFD_CLOEXEC, 0)) == 0, path_);
}

void PartialFile::put_in_place() {
  os::put_in_place(name_, path_);
  forget();
}

bool PartialFile::take_free_name(const std::string& path) {
  // NFS lacks the first way, and FAT the second.
  if (renameat2(AT_FDCWD, name_.c_str(), AT_FDCWD, path.c_str(), RENAME_NOREPLACE) == 0) return forget(), true;
  if (errno != EEXIST && link(name_.c_str(), path.c_str()) == 0) return true;
  check(errno == EEXIST, path);
  return false;
}

void replace_file(const std::string& path, std::string_view contents) {
  if (is_stream(path)) {
    const Descriptor stream(open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    return check(stream && stream.write_all(contents.data(), contents.size()), path);
  }
  PartialFile file(path);
  file.write(contents);
  file.put_in_place();
}

void put_in_place(const std::string& finished, const std::string& path) {
  const std::string target = follow_links(path);
  if (struct stat old{}; stat(target.c_str(), &old) == 0) {
    // A machine that loses power must not be left with neither.
    const Descriptor file(open(finished.c_str(), O_RDONLY | O_CLOEXEC));
    check(file && fsync(file.get()) == 0, path);
    fchmod(file.get(), old.st_mode & ACCESSPERMS);
  }
  if (std::rename(finished.c_str(), target.c_str()) == 0) return;
  // A file that is mounted into a container by itself can only be written over.
  check(errno == EBUSY, path);
  fs::copy_file(finished, target, fs::copy_options::overwrite_existing);
  unlink(finished.c_str());
}

bool is_stream(const std::string& path) {
  std::error_code missing;
  return fs::is_other(path, missing) || path.starts_with("/dev/std") || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/self/fd/");
}

std::string follow_links(const std::string& path) {
  fs::path target = path;
  std::error_code missing;
  for (int links = 0; links < 40 && fs::is_symlink(target, missing); ++links)
    target = target.parent_path() / fs::read_symlink(target);
  return target;
}

std::string start_of_file(const std::string& path, size_t size) {
  if (is_stream(path)) return "";
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file && errno == ENOENT) return "";
  std::string start(size, '\0');
  const ssize_t got = file ? TEMP_FAILURE_RETRY(read(file.get(), start.data(), size)) : -1;
  check(got >= 0, path);
  return start.substr(0, got);
}

void check_writable(const std::string& path) {
  check(access(path.c_str(), W_OK) == 0 || errno == ENOENT, path);
  if (!is_stream(path)) check(access(fs::absolute(follow_links(path)).parent_path().c_str(), W_OK) == 0, path);
}

void remove_if_abandoned(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  if (file && flock(file.get(), LOCK_EX | LOCK_NB) == 0) unlink(path.c_str());
}

void remove_partial_files_at_signals() {
  sigset_t ending;
  sigemptyset(&ending);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    if (struct sigaction action{}; sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL)
      sigaddset(&ending, signal);
  }
  pthread_sigmask(SIG_BLOCK, &ending, nullptr);
  doomed = new PartialFiles;
  std::thread([ending] {
    int signal = 0;
    sigwait(&ending, &signal);
    const auto lock = lock_doomed();
    for (const std::string& name : doomed->names) unlink(name.c_str());
    pthread_sigmask(SIG_UNBLOCK, &ending, nullptr);
    std::raise(signal);
    // The first process of a container does not die of it.
    _exit(128 + signal);
  }).detach();
}

}  // namespace glrelay::os
