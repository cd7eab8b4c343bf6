// What the program has given to GL, as its own calls say. This has the last word on which of the program's
// memory is read and written: a server's answer can narrow that, and never widen it.
// proto/registry/given.toml says what each call does here.
#pragma once

#include <atomic>
#include <functional>

#include "client_lib/memory/pointers/pointers.h"
#include "client_lib/memory/sizes/buffers.h"
#include "client_lib/memory/sizes/lengths.h"
#include "client_lib/memory/sizes/textures.h"
#include "client_lib/memory/sizes/uniforms.h"
#include "client_lib/memory/trust.h"
#include "os/readable_memory.h"
#include "proto/sizes/value_counts.h"

namespace glrelay::client {

class Given;

// A share group's part.
struct GivenObjects {
  using List = std::vector<std::function<void(Given&)>>;

  GivenBuffers buffers;
  TextureSizes textures;
  GivenUniforms uniforms;
  // Only the display lists that change anything here.
  std::mutex lists_mutex;
  std::map<GLuint, std::shared_ptr<const List>> lists;
  std::atomic<bool> has_lists = false;
  std::atomic<bool> lists_change_pointers = false;
  // See Pointers.
  std::atomic<uint64_t> deletions = 0;
};

class Given {
 public:
  Given(const ContextOptions& options, const ContextInfo& info, GivenObjects& shared, CommandStream& stream)
      : trust(stream.options().server),
        pointers(options, info, stream, trust.is_given(), shared.deletions),
        textures(shared.textures),
        buffers(shared.buffers),
        uniforms(shared.uniforms),
        api_(options.api),
        info_(info),
        shared_(shared) {}

  // Each runs a row of the table of its name in given.toml.
  template <class Work>
  void now(const Work& work) {
    if (!has_begun_) work(*this);
  }
  template <class Work>
  void pointer_state(const Work& work) {
    now(work);
    // The call has failed if glBegin has succeeded, and the other way round.
    if (has_begun_ || pointers.in_begin_end) [[unlikely]] {
      pointers.doubt_everything();
    }
  }

  template <class Work>
  void listed(const Work& work) {
    if (!has_begun_) record(work);
  }
  template <class Work>
  void always(const Work& work) {
    work(*this);
  }
  void begin_list(GLuint name, GLenum mode);
  void end_list();
  void call_list(GLuint name);
  void call_lists(GLsizei count, GLenum type, const void* names);
  void delete_lists(GLuint first, GLsizei range);
  void begin_primitive(GLenum mode);
  void end_primitive();

  // Drivers differ on which of these a display list records.
  void enable(GLenum capability, bool enabled);
  void set_divisor(GLuint index, GLuint divisor);
  void set_restart_index(GLuint index, bool is_sure);
  void set_element_base(GLuint base);

  // A buffer is named, or else is the one at `target`.
  GLuint buffer_of(int64_t name, int64_t target) const {
    return name != proto::kNone ? name : pointers.last_buffer(target);
  }
  void bind_buffer(GLenum target, GLuint name, bool is_indexed = false, bool is_sure = true);
  void bind_buffers(GLenum target, GLsizei count, const GLuint* names);
  void define_buffer(GivenBuffers::Name name, int64_t size, const void* data,
                     GLbitfield flags = GL_DYNAMIC_STORAGE_BIT) {
    buffers.define(name, size, data, api_ != Api::kCore && !trust.is_given(), flags);
  }
  void delete_buffers(GLsizei count, const GLuint* names);

  template <class T>
  void set_texture_parameter(TextureName name, GLenum pname, T value) {
    if (!GivenTextures::follows(pname)) return;
    const int32_t whole = number(value);
    listed([=](Given& given) { given.textures.set_parameter(name, pname, whole); });
  }

  // A parameter, or the first value behind one. After a query that is what the program now believes, whether
  // the server has written it or not.
  template <class T>
  static int32_t number(T value) {
    if constexpr (std::is_pointer_v<T>) {
      return os::seems_readable(value, sizeof *value) ? number(*value) : 0;
    } else {
      const auto real = static_cast<double>(value);
      return real >= 0 ? static_cast<int32_t>(std::min<double>(real + 0.5, INT32_MAX)) : -1;
    }
  }
  template <class T>
  void note_length(GLenum pname, GivenLengths::Owner owner, const T* value) {
    if (GivenLengths::is_length(pname)) lengths.note_told(pname, owner, number(value));
  }
  template <class T>
  void note_orders(GLenum target, GLenum query, const T* orders) {
    for (uint32_t axis = 0;
         query == GL_ORDER && orders != nullptr && axis < lengths.evaluator_room(target, query); ++axis)
      lengths.note_told_order(target, axis, number(orders + axis));
  }

  GLuint list_base = 0;
  const Trust trust;
  Pointers pointers;
  GivenTextures textures;
  GivenLengths lengths;
  GivenBuffers& buffers;
  GivenUniforms& uniforms;

 private:
  template <class Work>
  void record(const Work& work) {
    if (list_mode_ != 0) [[unlikely]] {
      open_list_.emplace_back(work);
    }
    if (list_mode_ != GL_COMPILE) work(*this);
  }
  void run_list(GLuint name);
  void after_listable_change();
  void after_lists();

  const Api api_;
  const ContextInfo& info_;
  GivenObjects& shared_;
  // By the program's own word, it is between glBegin and glEnd, where GL refuses nearly all that is followed
  // here.
  bool has_begun_ = false;
  GLenum list_mode_ = 0;
  GLuint list_name_ = 0;
  GivenObjects::List open_list_;
  uint32_t list_depth_ = 0;
  uint32_t lists_run_ = 0;
};

}  // namespace glrelay::client
