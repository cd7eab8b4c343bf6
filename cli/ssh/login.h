// An ssh process whose input and output lead to glrelay's tunnel on the other host.
#pragma once

#include <sys/types.h>
#include <thread>

#include "cli/ssh/destination.h"
#include "os/descriptor.h"

namespace glrelay::cli {

// The far end's first line starts with this. A login script may print other lines before it.
inline constexpr std::string_view kGreeting = "glrelay tunnel 1: ";

// Starts ssh, which the terminal's signals do not reach. Throws std::runtime_error.
pid_t start_ssh(const std::vector<std::string>& command, const std::vector<int>& descriptors);

class Login {
 public:
  // Returns once the far end has greeted. Throws std::runtime_error, with one line that says why it has not.
  Login(const Destination& destination, std::vector<std::string> options,
        const std::vector<std::string>& words);
  Login(const Login&) = delete;
  Login& operator=(const Login&) = delete;
  // Lets the far end clean up first.
  ~Login();

  int input() const { return from_far_.get(); }
  int output() const { return to_far_.get(); }
  // The rest of the first line.
  const std::string& greeting() const { return greeting_; }

 private:
  bool await_greeting();
  bool read_log();
  void pass_log_on();
  int reap();
  std::string failure(const Destination& destination, int status) const;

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
