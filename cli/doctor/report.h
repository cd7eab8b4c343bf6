// The text of `glrelay doctor`: plain lines that can be pasted anywhere. Each is printed as soon as it is
// known.
#pragma once

#include <string>
#include <vector>

#include "proto/relay.pb.h"

namespace glrelay::cli {

class DoctorReport {
 public:
  // A peer's text has to have been made printable.
  static void line(const std::string& label, const std::string& text);
  static void describe_machine();
  void describe_server(const v1::Welcome& welcome, bool is_private);
  void describe_status(const v1::StatusReport& status);

  void fail(const std::string& what, const std::string& advice) { failures_.push_back({what, advice}); }
  void note(const std::string& what, const std::string& advice) { notes_.push_back({what, advice}); }
  // Prints both lists, and returns the exit status.
  int conclude() const;

 private:
  struct Finding {
    std::string what;
    std::string advice;
  };

  void explain_idle_gpu(const v1::Driver& driver, bool is_private);

  std::vector<Finding> failures_;
  std::vector<Finding> notes_;
};

}  // namespace glrelay::cli
