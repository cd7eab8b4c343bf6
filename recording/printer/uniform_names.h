// Follows which program each context uses, and what a recording says that its locations are called.
#pragma once

#include <map>
#include <string>

#include "proto/relay.pb.h"
#include "proto/wire/framing.h"

namespace glrelay::recording {

// It takes any bytes.
class UniformNames {
 public:
  void add(const v1::CreateContext& create);
  // Returns the name of the uniform that the command sets or reads, if it is known.
  const std::string* add(uint32_t context, const proto::Command& command);

 private:
  struct Context {
    uint32_t group = 0;
    int64_t program = 0;
  };

  std::map<uint32_t, Context> contexts_;
  // By share group and program.
  std::map<std::pair<uint32_t, int64_t>, std::map<int64_t, std::string>> names_;
};

}  // namespace glrelay::recording
