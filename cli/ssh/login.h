// An ssh process whose input and output lead to glrelay's tunnel on the other host.
#pragma once

#include <sys/types.h>

#include <stdexcept>
#include <thread>

#include "cli/ssh/destination.h"
#include "cli/ssh/portable_files.h"
#include "os/descriptor.h"

namespace glrelay::cli {

// The far end's first line starts with this. A login script may print other lines before it.
inline constexpr std::string_view kGreeting = "glrelay tunnel 2: ";
// There.
void greet(const std::string& text);

// Its one line says why.
struct LoginFailure : std::runtime_error {
  LoginFailure(const std::string& line, bool host_has_answered)
      : runtime_error(line), has_answered(host_has_answered) {}

  // The trouble is not the network's.
  bool has_answered;
};

class Login {
 public:
  // Runs "glrelay ssh-end WORDS..." there, and returns once that has greeted. It gives up once `stop` can be
  // read. SIGPIPE has to be ignored. Throws std::runtime_error.
  Login(const Destination& destination, std::vector<std::string> options, const std::vector<std::string>& words,
        int stop = -1);
  Login(const Login&) = delete;
  Login& operator=(const Login&) = delete;
  // Lets the far end clean up first.
  ~Login();

  int input() const { return from_far_.get(); }
  int output() const { return to_far_.get(); }
  // The rest of the first line.
  const std::string& greeting() const { return greeting_; }

 private:
  void start(const std::vector<std::string>& command);
  // The far end's next line that is for glrelay, or nothing if it has gone.
  std::string await_line(int stop);
  bool read_log();
  void pass_log_on();
  int reap();
  LoginFailure failure(const std::string& host, int status, const std::string& line) const;

  pid_t ssh_ = 0;
  os::Descriptor to_far_;
  os::Descriptor from_far_;
  os::Descriptor log_;
  // What ssh has said, and the user has not seen yet.
  std::string said_;
  std::string greeting_;
  std::thread log_thread_;
  std::pair<os::Descriptor, os::Descriptor> stop_;
};

}  // namespace glrelay::cli
