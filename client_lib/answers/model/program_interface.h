// All that programs ask about a shader or a linked program, as the replies to DescribeShader and
// DescribeProgram have it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "proto/gl_types.h"
#include "proto/wire/reader.h"

namespace glrelay::client {

struct ProgramInterface {
  struct Variable {
    std::string name;
    GLint size;
    GLenum type;
    // Of each element of an array, as far as the server lists them.
    std::vector<GLint> locations;
  };

  struct Variables {
    std::vector<Variable> all;
    // An array is here without its last "[0]".
    std::map<std::string, size_t, std::less<>> by_name;

    // Nothing where drivers could read the name in different ways.
    std::optional<GLint> locate(std::string_view name) const;
  };

  // Throws proto::ProtocolError. A shader has only the first two members.
  ProgramInterface(proto::Bytes reply, bool is_shader);
  // Null if the location is not among those listed.
  const Variable* uniform_at(GLint location) const;

  std::string log;
  bool succeeded;
  std::map<GLenum, GLint> counts;
  Variables uniforms;
  Variables attributes;
  std::vector<std::string> blocks;

 private:
  std::unordered_map<GLint, size_t> uniform_by_location_;
};

// A driver's log of the same source can differ from one time to the next, so it is left out when two are
// compared.
proto::Bytes without_log(proto::Bytes reply);

}  // namespace glrelay::client
