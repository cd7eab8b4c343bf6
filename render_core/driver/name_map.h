// Translates between the client's names for one kind of object and the driver's.
//
// It is a permutation of all numbers, which is the identity until the driver picks another name than the client
// has. So a name that the client has not generated is one that the driver has not either, and gets the same
// errors.
#pragma once

#include <unordered_map>

#include "proto/gl_types.h"

namespace glrelay::render {

class NameMap {
 public:
  bool is_identity() const { return to_driver_.empty(); }

  GLuint to_driver(GLuint name) {
    if (is_identity()) return name;
    const GLuint native = follow(name, to_driver_, to_client_);
    // Old GL makes an object when a name is first bound, so from here on the pair has to stay together.
    if (native != name) link(name, native);
    return native;
  }

  GLuint to_client(GLuint native) const {
    return is_identity() ? native : follow(native, to_client_, to_driver_);
  }

  // Both names were free, so whatever they were paired with is gone.
  void pair(GLuint name, GLuint native) {
    release(native);
    if (const auto old = to_driver_.find(name); old != to_driver_.end()) release(old->second);
    if (name != native) link(name, native);
  }

  // For an object of render_core's own, which gets a client name that no program uses. The name that it has in
  // the driver then stands, for the program, for an object that does not exist.
  void hide(GLuint native) { pair(0x7E000000 + native, native); }

  void release(GLuint native) {
    if (const auto pair = to_client_.extract(native)) to_driver_.erase(pair.mapped());
  }

 private:
  using Pairs = std::unordered_map<GLuint, GLuint>;

  // A number that has no pair, but that another has taken, gets the one at the start of that chain of pairs.
  static GLuint follow(GLuint number, const Pairs& forth, const Pairs& back) {
    if (const auto paired = forth.find(number); paired != forth.end()) return paired->second;
    for (auto taken = back.find(number); taken != back.end(); taken = back.find(number)) number = taken->second;
    return number;
  }

  void link(GLuint name, GLuint native) {
    to_driver_[name] = native;
    to_client_[native] = name;
  }

  Pairs to_driver_;
  Pairs to_client_;
};

}  // namespace glrelay::render
