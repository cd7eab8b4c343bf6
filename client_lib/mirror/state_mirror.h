// The client's copy of the GL state that says what a pointer means: pixel store, buffer bindings, vertex
// arrays.
//
// A call is followed here only when it is certain to succeed. Any other makes the state that it might change
// unknown, and unknown state is fetched from the server when it is next needed. So the mirror never has to
// predict a driver's errors.
#pragma once

#include <unordered_map>
#include <vector>

#include "client_lib/mirror/share_group.h"
#include "client_lib/stream/command_stream.h"
#include "proto/wire/state_snapshot.h"

namespace glrelay::client {

struct VertexArrayObject {
  proto::VertexArrays arrays;
  proto::ElementArray element_array;
  GLuint element_buffer = 0;
  bool arrays_known = true;
  bool element_buffer_known = true;
};

// What decides a draw's vertices, besides the arrays.
struct VertexRules {
  proto::RestartState restart;
  uint32_t base = 0;
};

class StateMirror {
 public:
  StateMirror(const ContextInfo& info, ShareGroup& group, CommandStream& stream);

  // These ask the server if they have to. A target that the context lacks has buffer 0.
  GLuint buffer(GLenum target);
  const proto::PixelStore& pack() { return known().pack; }
  const proto::PixelStore& unpack() { return known().unpack; }
  const VertexArrayObject& vertex_array();
  const VertexRules& rules();
  GLuint vertex_array_name() { return known().vertex_array; }
  uint32_t client_active_texture() { return known().client_active_texture; }
  // What glGetIntegerv would return, if the mirror is sure of it.
  std::optional<GLint> known_integer(GLenum pname) const;
  // Between glBegin and glEnd the server cannot be asked, so glBegin has done that.
  const VertexArrayObject& last_vertex_array() const { return *bound_; }
  bool knows_arrays() const { return known_ && bound_->arrays_known; }
  // Some array may be enabled that is in no buffer.
  bool has_unbacked_arrays() const {
    const auto is_unbacked = [](const proto::VertexArray& array) {
      return array.enabled != 0 && array.buffer == 0;
    };
    return knows_arrays() ? std::ranges::any_of(bound_->arrays, is_unbacked) : uses_client_arrays;
  }
  const VertexRules& last_rules() const { return rules_; }

  // The program has given some array an address in its own memory. Until then, draws need no array state.
  bool uses_client_arrays = false;
  bool in_begin_end = false;
  GLenum list_mode = 0;

  // For the calls that are followed. What these return is null when the call cannot be followed.
  struct ContextState {
    proto::PixelStore pack;
    proto::PixelStore unpack;
    std::array<GLuint, proto::kBufferTargets.size()> buffers{};
    GLuint vertex_array = 0;
    uint32_t client_active_texture = 0;
  };
  ContextState* change();
  VertexArrayObject* change_arrays();
  VertexRules* change_rules();
  void bind_buffer(GLenum target, GLuint buffer, bool certain);
  void bind_vertex_array(GLuint name);
  void set_element_buffer(GLuint vertex_array, GLuint buffer, bool certain);
  void add_vertex_array(GLuint name) { vertex_arrays_[name] = {}; }
  void delete_vertex_array(GLuint name);
  void delete_buffer(GLuint name);
  void push(GLbitfield mask);
  void pop();

  void forget_everything();
  void forget_arrays(bool of_every_object);
  void forget_rules() { rules_known_ = false; }
  void forget_stack() { stack_.clear(); }

  static constexpr GLuint kUnknownBuffer = UINT32_MAX;

 private:
  struct Saved {
    GLbitfield mask;
    bool known;
    uint64_t deletions;
    ContextState state;
    VertexArrayObject vertex_array;
    VertexRules rules;
    bool rules_known;
  };

  const ContextState& known();
  void fetch();

  const ContextInfo& info_;
  ShareGroup& group_;
  CommandStream& stream_;
  bool known_ = true;
  bool rules_known_ = true;
  ContextState state_;
  VertexRules rules_;
  std::unordered_map<GLuint, VertexArrayObject> vertex_arrays_;
  VertexArrayObject* bound_;
  std::array<bool, proto::kBufferTargets.size() + 1> has_target_{};
  std::vector<Saved> stack_;
};

}  // namespace glrelay::client
