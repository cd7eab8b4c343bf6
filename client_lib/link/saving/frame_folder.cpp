#include "client_lib/link/saving/frame_folder.h"

#include <fcntl.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <vector>

#include "os/amounts.h"
#include "os/printable.h"
#include "os/random.h"
#include "os/whole_file.h"

namespace glrelay::client {
namespace {

namespace fs = std::filesystem;

constexpr const char* kOriginFile = "/.glrelay-frames";
constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1A\n";

// The locks on the origin's file. One process at a time has the first, and all that use the folder the second.
enum LockedByte : off_t { kDeciding, kInUse };

// Returns the type of a lock that is in the way, for F_OFD_GETLK.
short lock_byte(const os::Descriptor& file, int command, short type, LockedByte byte) {
  struct flock range {};
  range.l_type = type;
  range.l_start = byte;
  range.l_len = 1;
  // Where the file system has no locks, only the frames that are there tell that the folder is taken.
  return TEMP_FAILURE_RETRY(fcntl(file.get(), command, &range)) == 0 ? range.l_type : short{F_UNLCK};
}

std::vector<std::string> frames_in(const std::string& folder) {
  std::vector<std::string> frames;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (FrameFolder::frame_number(entry.path().filename().string())) frames.push_back(entry.path());
  }
  return frames;
}

}  // namespace

FrameFolder::FrameFolder(const std::string& folder, const std::string& origin, Replace replace)
    : folder_(fs::absolute(folder)) {
  const auto check = [&](bool has_succeeded) {
    if (!has_succeeded)
      throw std::system_error(errno, std::generic_category(),
                              "cannot write frames to " + os::printable(folder));
  };
  std::error_code error;
  fs::create_directories(folder_, error);
  errno = error.value();
  check(!error && access(folder_.c_str(), W_OK) == 0);
  const std::string path = folder_ + kOriginFile;
  const auto refuse = [&](const char* why) { throw std::runtime_error(os::printable(folder) + why); };
  constexpr const char* kIsUsed =
      " holds frames of another recording or run; name another folder, or add --replace to delete them";
  // A folder that is refused stays as it is. The origin is written before any frame.
  if (replace == Replace::kNothing && !fs::exists(path) && !frames_in(folder_).empty() && !fs::exists(path))
    refuse(kIsUsed);

  const os::Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666));
  check(static_cast<bool>(file));
  lock_byte(file, F_OFD_SETLKW, F_WRLCK, kDeciding);
  const std::string line = origin + "\n";
  std::array<char, 128> found{};
  const bool is_ours =
      line ==
      std::string_view(found.data(), std::max<ssize_t>(read(file.get(), found.data(), found.size()), 0));
  const bool is_in_use = lock_byte(file, F_OFD_GETLK, F_WRLCK, kInUse) != F_UNLCK;
  if (!is_ours && is_in_use) refuse(" is being filled from another recording or run; name another folder");
  if (!is_ours || (replace == Replace::kAll && !is_in_use)) {
    const std::vector<std::string> frames = frames_in(folder_);
    if (replace == Replace::kNothing && !frames.empty()) refuse(kIsUsed);
    for (const std::string& frame : frames) check_is_frame(frame);
    for (const std::string& frame : frames) check(unlink(frame.c_str()) == 0);
    tidy([](uint64_t /*number*/) { return true; });
    check(pwrite(file.get(), line.data(), line.size(), 0) == std::ssize(line) &&
          ftruncate(file.get(), std::ssize(line)) == 0);
  }
  lock_byte(file, F_OFD_SETLK, F_RDLCK, kInUse);
  lock_byte(file, F_OFD_SETLK, F_UNLCK, kDeciding);
  // A mapping keeps the lock as a descriptor would, and a program cannot close it.
  if (void* mapping = mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE, file.get(), 0); mapping != MAP_FAILED)
    in_use_.reset(mapping, [](void* memory) { munmap(memory, 1); });
}

std::string FrameFolder::origin_of_run(uint64_t run) { return "run " + os::hex(run); }

std::optional<uint64_t> FrameFolder::frame_number(std::string_view name) {
  if (name.size() < 16 || !name.starts_with("frame-") || !name.ends_with(".png")) return std::nullopt;
  return os::parse_count(name.substr(6, name.size() - 10));
}

std::string FrameFolder::path_of(uint64_t number) const {
  const std::string digits = std::to_string(number);
  return folder_ + "/frame-" + std::string(6 - std::min<size_t>(6, digits.size()), '0') + digits + ".png";
}

void FrameFolder::check_is_frame(const std::string& path) const {
  if (!kPngSignature.starts_with(os::start_of_file(path, kPngSignature.size())))
    throw std::runtime_error(os::printable(path) + " is not a picture, and is left as it is; move it away");
}

void FrameFolder::add(std::string_view png) {
  const std::lock_guard lock(mutex_);
  os::PartialFile file(path_of(next_));
  file.write(png);
  while (!file.take_free_name(path_of(next_++))) {
  }
}

void FrameFolder::put(uint64_t number, std::string_view png) const {
  check_is_frame(path_of(number));
  os::replace_file(path_of(number), png);
}

// A machine that loses power can leave a new file empty.
bool FrameFolder::has(uint64_t number) const {
  std::error_code missing;
  return fs::is_regular_file(path_of(number), missing) && fs::file_size(path_of(number), missing) > 0;
}

void FrameFolder::remove() const {
  for (const std::string& frame : frames_in(folder_)) unlink(frame.c_str());
  unlink((folder_ + kOriginFile).c_str());
  rmdir(folder_.c_str());
}

void FrameFolder::tidy(const std::function<bool(uint64_t number)>& is_ours) const {
  std::error_code gone;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_, gone)) {
    const std::string name = entry.path().filename();
    const std::optional<uint64_t> number = frame_number(name.substr(0, name.find(".png.") + 4));
    if (number && name.ends_with(".partial") && is_ours(*number)) os::remove_if_abandoned(entry.path());
  }
}

}  // namespace glrelay::client
