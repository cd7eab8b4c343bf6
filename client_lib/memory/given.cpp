#include "client_lib/memory/given.h"

namespace glrelay::client {
namespace {

// GL's own limit.
constexpr uint32_t kDeepestList = 64;
// For one call. Lists that call each other twice could otherwise run for ever.
constexpr uint32_t kMostLists = 1 << 22;

}  // namespace

void Given::begin_list(GLuint name, GLenum mode) {
  if (name == 0 || (mode != GL_COMPILE && mode != GL_COMPILE_AND_EXECUTE)) return;
  if (info_.api == Api::kCompatibility && pointers.list_mode == 0 && !pointers.in_begin_end)
    pointers.list_mode = mode;
  pointer_state([&](Given& /*given*/) {
    if (api_ == Api::kCompatibility && list_mode_ == 0) list_name_ = name, list_mode_ = mode;
  });
}

void Given::end_list() {
  pointers.list_mode = 0;
  if (pointers.in_begin_end) pointers.doubt_everything();
  if (has_begun_ || std::exchange(list_mode_, 0) == 0) return;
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

void Given::after_lists() {
  if (shared_.lists_change_pointers && pointers.list_mode != GL_COMPILE) pointers.doubt_listed();
}

void Given::call_list(GLuint name) {
  listed([name](Given& given) { given.run_list(name); });
  after_lists();
}

void Given::call_lists(GLsizei count, GLenum type, const void* names) {
  const int64_t size = proto::list_name_bytes(type);
  const bool follows = (list_mode_ != 0 || shared_.has_lists) && count > 0 && size != 0 &&
                       os::seems_readable(names, count * size);
  for (GLsizei i = 0; follows && i < count; ++i) {
    const GLuint name = proto::list_name(static_cast<const std::byte*>(names) + i * size, type);
    listed([name](Given& given) { given.run_list(given.list_base + name); });
  }
  after_lists();
}

void Given::delete_lists(GLuint first, GLsizei range) {
  if (range <= 0) return;
  const std::lock_guard lock(shared_.lists_mutex);
  const auto last = static_cast<GLuint>(std::min<uint64_t>(uint64_t{first} + range - 1, UINT32_MAX));
  shared_.lists.erase(shared_.lists.lower_bound(first), shared_.lists.upper_bound(last));
}

void Given::begin_primitive(GLenum mode) {
  if (mode > GL_PATCHES) return;
  if (list_mode_ != GL_COMPILE && api_ == Api::kCompatibility) has_begun_ = true;
  if (pointers.list_mode != GL_COMPILE && info_.api == Api::kCompatibility) pointers.in_begin_end = true;
}

void Given::end_primitive() {
  has_begun_ = false;
  if (pointers.list_mode != GL_COMPILE) pointers.in_begin_end = false;
}

void Given::after_listable_change() {
  if (pointers.list_mode == 0 && list_mode_ == 0) return;
  shared_.lists_change_pointers = true;
  pointers.doubt_listed();
}

void Given::enable(GLenum capability, bool enabled) {
  if (capability == GL_PRIMITIVE_RESTART || capability == GL_PRIMITIVE_RESTART_FIXED_INDEX) {
    record([=](Given& given) { given.pointers.enable_restart(capability, enabled); });
    after_listable_change();
  } else if (capability >= GL_VERTEX_ARRAY && proto::array_slot({capability, 0})) {
    // Mesa also takes the arrays' names here.
    record([=](Given& given) { given.pointers.enable_named(proto::kNone, capability, enabled); });
    pointers.doubt_arrays(proto::kNone);
    after_listable_change();
  }
}

void Given::set_divisor(GLuint index, GLuint divisor) {
  record([=](Given& given) { given.pointers.set_divisor(proto::kNone, index, divisor); });
  after_listable_change();
}

void Given::set_restart_index(GLuint index, bool is_sure) {
  pointers.set_restart_index(index, is_sure);
  after_listable_change();
}

void Given::set_element_base(GLuint base) {
  record([=](Given& given) { given.pointers.set_element_base(base); });
  after_listable_change();
}

void Given::bind_buffer(GLenum target, GLuint name, bool is_indexed, bool is_sure) {
  const bool is_unnamed = (api_ == Api::kCore || info_.api == Api::kCore) && name != 0 && !buffers.exists(name);
  if (is_unnamed && api_ == Api::kCore) return pointers.doubt_buffer(target);
  if (is_indexed && target != GL_UNIFORM_BUFFER && target != GL_TRANSFORM_FEEDBACK_BUFFER &&
      target != GL_SHADER_STORAGE_BUFFER && target != GL_ATOMIC_COUNTER_BUFFER)
    return;
  pointers.bind_buffer(target, name, is_indexed, is_sure && !is_unnamed);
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
