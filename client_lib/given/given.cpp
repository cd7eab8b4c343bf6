#include "client_lib/given/given.h"

namespace glrelay::client {
namespace {

// GL's own limit.
constexpr uint32_t kDeepestList = 64;
// For one call. Lists that call each other twice could otherwise run for ever.
constexpr uint32_t kMostLists = 1 << 22;

}  // namespace

void Given::begin_list(GLuint name, GLenum mode) {
  if (api_ == Api::kCompatibility && name != 0 && list_mode_ == 0 &&
      (mode == GL_COMPILE || mode == GL_COMPILE_AND_EXECUTE))
    list_name_ = name, list_mode_ = mode;
}

void Given::end_list() {
  if (std::exchange(list_mode_, 0) == 0) return;
  const std::lock_guard lock(shared_.lists_mutex);
  shared_.lists.erase(list_name_);
  if (open_list_.empty()) return;
  shared_.lists[list_name_] = std::make_shared<const GivenObjects::List>(std::exchange(open_list_, {}));
  shared_.has_lists = true;
}

void Given::run_list(GLuint name) {
  if (list_depth_ == 0) lists_run_ = 0;
  if (!shared_.has_lists || list_depth_ == kDeepestList || ++lists_run_ > kMostLists) return;
  std::unique_lock lock(shared_.lists_mutex);
  const auto found = shared_.lists.find(name);
  if (found == shared_.lists.end()) return;
  const std::shared_ptr<const GivenObjects::List> list = found->second;
  lock.unlock();
  ++list_depth_;
  for (const auto& work : *list) work(*this);
  --list_depth_;
}

void Given::call_list(GLuint name) {
  listed([name](Given& given) { given.run_list(name); });
}

void Given::call_lists(GLsizei count, GLenum type, const void* names) {
  const int64_t size = proto::list_name_bytes(type);
  if ((list_mode_ == 0 && !shared_.has_lists) || count <= 0 || size == 0 ||
      !os::seems_readable(names, count * size))
    return;
  for (GLsizei i = 0; i < count; ++i) {
    const GLuint name = proto::list_name(static_cast<const std::byte*>(names) + i * size, type);
    listed([name](Given& given) { given.run_list(given.list_base + name); });
  }
}

void Given::delete_lists(GLuint first, GLsizei range) {
  if (range <= 0) return;
  const std::lock_guard lock(shared_.lists_mutex);
  const auto last = static_cast<GLuint>(std::min<uint64_t>(uint64_t{first} + range - 1, UINT32_MAX));
  shared_.lists.erase(shared_.lists.lower_bound(first), shared_.lists.upper_bound(last));
}

void Given::enable(GLenum capability, bool enabled) {
  // Mesa also takes the arrays' names here.
  if (capability == GL_PRIMITIVE_RESTART || capability == GL_PRIMITIVE_RESTART_FIXED_INDEX ||
      (capability >= GL_VERTEX_ARRAY && proto::array_slot({capability, 0})))
    listed([=](Given& given) { given.pointers.enable_named(proto::kNone, capability, enabled); });
}

void Given::bind_buffer(GLenum target, GLuint name, bool is_indexed) {
  if (api_ == Api::kCore && name != 0 && !buffers.exists(name)) return;
  if (is_indexed && target != GL_UNIFORM_BUFFER && target != GL_TRANSFORM_FEEDBACK_BUFFER &&
      target != GL_SHADER_STORAGE_BUFFER && target != GL_ATOMIC_COUNTER_BUFFER)
    return;
  pointers.bind_buffer(target, name, is_indexed);
  buffers.note_use(name, target);
}

void Given::bind_buffers(GLenum target, GLsizei count, const GLuint* names) {
  if (count <= 0 || !os::seems_readable(names, count * sizeof(GLuint))) return;
  for (const GLuint name : std::span(names, count)) buffers.note_use(name, target);
}

void Given::delete_buffers(GLsizei count, const GLuint* names) {
  for (GLsizei i = 0; i < count && names != nullptr; ++i) {
    pointers.delete_buffer(names[i]);
    buffers.remove(names[i]);
  }
}

}  // namespace glrelay::client
