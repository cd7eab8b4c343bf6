// How many values the program expects of a uniform. That is taken from its shaders' own text, since the types
// that the server reports may be lies.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "client_lib/memory/sizes/room.h"
#include "proto/gl_types.h"

namespace glrelay::client {

struct Declaration {
  // Zero if the text does not say.
  int components = 0;
  // Of an array, as far as a number in the text says.
  int elements = 1;
  // Negative unless a number in the text gives it.
  int location = -1;
};

// Each name that GLSL text declares as a uniform, or as a member of a structure. One that it declares twice, as
// the preprocessor allows, has the fewer components.
using Declarations = std::unordered_map<std::string, Declaration>;
Declarations find_declarations(std::string_view source);

// A share group's.
class GivenUniforms {
 public:
  Room components(GLuint program, GLint location);

  void create(GLuint name);
  void set_source(GLuint shader, GLsizei count, const GLchar* const* strings, const GLint* lengths);
  void attach(GLuint program, GLuint shader);
  void detach(GLuint program, GLuint shader);
  void link(GLuint program);
  // For glCreateShaderProgramv.
  void link_source(GLuint program, GLsizei count, const GLchar* const* strings);
  void remove(GLuint name) {
    const std::lock_guard lock(mutex_);
    objects_.erase(name);
  }
  void note_location(GLuint program, const GLchar* name, GLint location);

 private:
  // A shader or a program.
  struct Object {
    // Above 1 if the server has given one name to several objects. Each source then adds to the earlier ones.
    int creations = 0;
    std::shared_ptr<const Declarations> source;
    std::vector<std::pair<GLuint, std::shared_ptr<Object>>> attached;
    std::vector<std::shared_ptr<const Declarations>> linked;
    // By where the server has said that each is.
    std::map<GLint, Declaration> by_location;
  };

  const std::shared_ptr<Object>& object(GLuint name);

  std::mutex mutex_;
  std::unordered_map<GLuint, std::shared_ptr<Object>> objects_;
};

}  // namespace glrelay::client
