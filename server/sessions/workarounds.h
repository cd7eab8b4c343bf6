// Mesa's drirc files have work-arounds for programs of certain names, which a driver reads once, as it starts.
// A client with such a name therefore needs a worker of its own. The name is the client's word, so it chooses
// among the operator's entries, and does nothing else.
#pragma once

#include <regex.h>

#include <memory>
#include <set>
#include <string>
#include <vector>

namespace glrelay::server {

class Workarounds {
 public:
  // Whether some entry is for this program. The files are read at the first call.
  bool exist_for(const std::string& program);

 private:
  void read_file(const std::string& path);

  bool is_read_ = false;
  std::set<std::string> names_;
  std::vector<std::shared_ptr<regex_t>> patterns_;
};

}  // namespace glrelay::server
