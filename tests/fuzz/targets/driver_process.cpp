#include "tests/fuzz/targets/driver_process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <csignal>
#include <filesystem>
#include <system_error>

#include "os/variables.h"
#include "os/whole_file.h"
#include "proto/wire/writer.h"
#include "tests/scripts/direct_gl.h"

// The ends of libFuzzer's counters, which the linker names.
[[gnu::weak]] extern std::byte first_counter[] asm("__start___sancov_cntrs");
[[gnu::weak]] extern std::byte end_of_counters[] asm("__stop___sancov_cntrs");
[[gnu::weak]] void call_at_death(void (*callback)()) asm("__sanitizer_set_death_callback");

namespace glrelay::fuzz {
namespace {

// Mesa leaks.
constexpr size_t kInputsPerProcess = 4096;

// A long search uses the same process IDs again, so the files go by a count of the children.
size_t child_number = 0;

std::string path_for(const std::string& kind) {
  return findings_folder() + "/" + kind + "-" + std::to_string(child_number);
}

void save_finding(const std::string& kind, const std::string& input) {
  std::error_code has_no_history;
  std::filesystem::rename(history_path(), path_for(kind), has_no_history);
  if (has_no_history) os::replace_file(path_for(kind), input);
}

// ASan takes the counters for variables with poison between them, and would stop a memcpy.
[[gnu::no_sanitize_address]] void copy_unchecked(const std::byte* from, std::byte* to) {
  const auto* source = reinterpret_cast<const volatile uint64_t*>(from);
  for (ptrdiff_t i = 0; i < (end_of_counters - first_counter) / 8; ++i)
    reinterpret_cast<uint64_t*>(to)[i] = source[i];
}

std::byte* shared_counters() {
  static void* const shared =
      mmap(nullptr, end_of_counters - first_counter, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::bad_alloc();
  return static_cast<std::byte*>(shared);
}

// After a fork, libglvnd takes ES to be the thread's API, and does not pass a choice of ES on to Mesa. So Mesa
// has to be on ES already, or a child's first ES context would be a desktop one.
void prepare_driver_for_forks() {
  if (direct_backend().traits().has_gles)
    direct_backend().create_context({.api = render::Api::kGles, .major = 2}, nullptr);
}

}  // namespace

const std::string& findings_folder() {
  static const std::string folder = os::variable("GLRELAY_FUZZ_FINDINGS");
  return folder;
}

std::string history_path() { return path_for("history"); }

DriverProcess::DriverProcess(Target target, std::chrono::milliseconds worth_keeping,
                             std::chrono::milliseconds limit)
    : target_(target), worth_keeping_(worth_keeping), limit_(limit) {}

void DriverProcess::run(const std::string& input) {
  if (findings_folder().empty()) return target_(input);
  if (!socket_) start();
  const auto began = std::chrono::steady_clock::now();
  messages_.send(0, proto::as_bytes(input));
  pollfd answer{socket_.get(), POLLIN, 0};
  const bool is_late = TEMP_FAILURE_RETRY(poll(&answer, 1, static_cast<int>(limit_.count()))) == 0;
  if (is_late || !messages_.receive()) {
    stop();
    return save_finding(is_late ? "timeout" : "crash", input);
  }
  if (std::chrono::steady_clock::now() < began + worth_keeping_)
    copy_unchecked(shared_counters(), first_counter);
  if (++inputs_ == kInputsPerProcess) stop();
}

void DriverProcess::start() {
  // Every child inherits these. The driver has no threads here.
  if (child_number == 0) prepare_driver_for_forks();
  shared_counters();
  ++child_number;
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0 || (child_ = fork()) < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a process for the driver");
  socket_ = os::Descriptor(ends[child_ == 0 ? 1 : 0]);
  close(ends[child_ == 0 ? 0 : 1]);
  if (child_ == 0) serve(socket_.get());
  messages_ = os::MessageSocket(socket_.get());
  inputs_ = 0;
}

void DriverProcess::serve(int socket) const {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // libFuzzer would save the input that it had at the fork.
  call_at_death(nullptr);
  dup2(open(path_for("report").c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0644), STDERR_FILENO);
  const std::vector<std::byte> zeros(end_of_counters - first_counter);
  os::MessageSocket messages(socket);
  while (const auto message = messages.receive()) {
    copy_unchecked(zeros.data(), first_counter);
    target_(std::string(proto::as_text(message->bytes)));
    copy_unchecked(first_counter, shared_counters());
    messages.send(0);
  }
  _exit(0);
}

void DriverProcess::stop() {
  kill(child_, SIGKILL);
  TEMP_FAILURE_RETRY(waitpid(child_, nullptr, 0));
  socket_ = {};
}

}  // namespace glrelay::fuzz
