#include "cli/ssh/terminal.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>

#include <cmath>
#include <optional>
#include <sstream>
#include <system_error>

#include "os/clock.h"
#include "os/job_signals.h"
#include "os/message_socket.h"
#include "os/random.h"

namespace glrelay::cli {
namespace {

constexpr double kTick = 0.02;
constexpr size_t kSmallestCell = 32;
constexpr size_t kLargestCell = 1 << 14;
// For a key's echo to come in the same cell as the answer.
constexpr int kEchoMs = 2;

// An envelope's kind is how many of its bytes count, or else this.
constexpr uint32_t kNewSize = UINT32_MAX;

struct Cell {
  uint32_t kind;
  std::string bytes;
};

bool send_cell(const os::Descriptor& stream, std::string bytes, bool is_size = false) {
  const auto kind = is_size ? kNewSize : static_cast<uint32_t>(bytes.size());
  bytes.resize(std::max(bytes.size(), kSmallestCell));
  return os::MessageSocket(stream.get()).send(kind, std::as_bytes(std::span(bytes)));
}

// It reads no further, so that the stream can be polled.
std::optional<Cell> receive_cell(const os::Descriptor& stream) {
  os::Envelope envelope{};
  if (recv(stream.get(), &envelope, sizeof envelope, MSG_WAITALL) != sizeof envelope ||
      envelope.size > kLargestCell)
    return std::nullopt;
  std::string bytes(envelope.size, '\0');
  if (recv(stream.get(), bytes.data(), bytes.size(), MSG_WAITALL) != std::ssize(bytes)) return std::nullopt;
  return Cell{envelope.kind, bytes.substr(0, envelope.kind)};
}

// Nothing once it is closed.
std::optional<std::string> read_some(int descriptor) {
  std::string bytes(kLargestCell, '\0');
  const ssize_t size = read(descriptor, bytes.data(), bytes.size());
  if (size == 0 || (size < 0 && errno != EAGAIN)) return std::nullopt;
  return bytes.substr(0, std::max<ssize_t>(size, 0));
}

// Follows the keys, for ssh's own way out of a connection that hangs.
class Escape {
 public:
  bool is_typed(const std::string& keys) {
    for (const char key : keys) {
      if (last_ == "\r~" && key == '.') return true;
      last_ = {last_.back(), key};
    }
    return false;
  }

 private:
  std::string last_ = "\r";
};

}  // namespace

std::string NearTerminal::describe() {
  winsize size{};
  termios modes{};
  ioctl(STDIN_FILENO, TIOCGWINSZ, &size);
  tcgetattr(STDIN_FILENO, &modes);
  std::ostringstream text;
  text << size.ws_row << ',' << size.ws_col << ',' << modes.c_iflag << ',' << modes.c_lflag << ','
       << int{modes.c_cc[VERASE]};
  return text.str();
}

NearTerminal::NearTerminal() {
  tcgetattr(STDIN_FILENO, &usual_);
  termios raw = usual_;
  cfmakeraw(&raw);
  tcsetattr(STDIN_FILENO, TCSADRAIN, &raw);
}

NearTerminal::~NearTerminal() { tcsetattr(STDIN_FILENO, TCSADRAIN, &usual_); }

bool NearTerminal::carry(const os::Descriptor& stream) {
  const sigset_t resizes = os::set_of({SIGWINCH});
  const os::Descriptor resized(signalfd(-1, &resizes, SFD_CLOEXEC));
  const os::Descriptor screen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
  Escape escape;
  std::string keys;
  double next_tick = 0;
  double types_until = 0;
  for (bool is_open = true; is_open;) {
    std::array<pollfd, 3> sources = {{{stream.get(), POLLIN, 0},
                                      {keys.size() < kLargestCell ? STDIN_FILENO : -1, POLLIN, 0},
                                      {resized.get(), POLLIN, 0}}};
    const bool is_typing = os::now() < types_until || !keys.empty();
    poll(sources.data(), sources.size(),
         is_typing ? static_cast<int>(std::ceil(1000 * std::max(next_tick - os::now(), 0.0))) : -1);
    if (sources[0].revents != 0) {
      const std::optional<Cell> cell = receive_cell(stream);
      is_open = cell && screen.write_all(cell->bytes.data(), cell->bytes.size());
    }
    if (sources[1].revents != 0) {
      const std::optional<std::string> more = read_some(STDIN_FILENO);
      if (!more || escape.is_typed(*more)) return true;
      keys += *more;
      types_until = os::now() + 1 + static_cast<double>(os::random_number() % 2000) / 1000;
    }
    if (winsize size{};
        sources[2].revents != 0 && read_some(resized.get()) && ioctl(STDIN_FILENO, TIOCGWINSZ, &size) == 0)
      send_cell(stream, {reinterpret_cast<const char*>(&size), sizeof size}, true);
    if ((!keys.empty() || os::now() < types_until) && os::now() >= next_tick) {
      // A link that is stuck must not keep the user from leaving.
      if (pollfd room{stream.get(), POLLOUT, 0}; poll(&room, 1, 0) > 0) {
        send_cell(stream, keys.substr(0, kLargestCell));
        keys.erase(0, kLargestCell);
      }
      next_tick = (next_tick + kTick > os::now() ? next_tick : os::now()) + kTick;
    }
  }
  return false;
}

FarTerminal::FarTerminal(const std::string& description)
    : master_(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK)) {
  const char* name = master_ && unlockpt(master_.get()) == 0 ? ptsname(master_.get()) : nullptr;
  if (name != nullptr) device_ = os::Descriptor(open(name, O_RDWR | O_NOCTTY | O_CLOEXEC));
  if (!device_) throw std::system_error(errno, std::generic_category(), "cannot make a terminal");
  setenv("SSH_TTY", name, 1);
  winsize size{};
  termios modes{};
  tcgetattr(device_.get(), &modes);
  char comma = 0;
  int erase = 0;
  std::istringstream(description) >> size.ws_row >> comma >> size.ws_col >> comma >> modes.c_iflag >> comma >>
      modes.c_lflag >> comma >> erase;
  modes.c_cc[VERASE] = static_cast<cc_t>(erase);
  tcsetattr(device_.get(), TCSANOW, &modes);
  ioctl(master_.get(), TIOCSWINSZ, &size);
}

void FarTerminal::carry(const os::Descriptor& stream, int ended) const {
  std::string keys;
  for (bool has_ended = false;;) {
    std::array<pollfd, 3> sources = {
        {{keys.size() < kLargestCell ? stream.get() : -1, POLLIN, 0},
         {master_.get(), static_cast<short>(POLLIN | (keys.empty() ? 0 : POLLOUT)), 0},
         {ended, POLLIN, 0}}};
    poll(sources.data(), sources.size(), -1);
    has_ended = has_ended || sources[2].revents != 0;
    const bool answers = sources[0].revents != 0;
    if (answers) {
      const std::optional<Cell> cell = receive_cell(stream);
      if (!cell) return;
      cell->kind == kNewSize ? void(ioctl(master_.get(), TIOCSWINSZ, cell->bytes.data()))
                             : void(keys += cell->bytes);
    }
    if (!keys.empty()) keys.erase(0, std::max<ssize_t>(write(master_.get(), keys.data(), keys.size()), 0));
    if (answers) poll(nullptr, 0, kEchoMs);
    const std::optional<std::string> output = read_some(master_.get());
    if (!output || (has_ended && output->empty())) return;
    if ((answers || !output->empty()) && !send_cell(stream, *output)) return;
  }
}

}  // namespace glrelay::cli
