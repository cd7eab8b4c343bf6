// Follows what a session's commands read and replace of its state and objects, with no GL. The Trace says which
// draws are needed. Each of those keeps the causes of all that it can reach, and nothing else is kept.
//
// Whatever is in doubt is needed. The private functions are the words of proto/registry/history.toml.
#pragma once

#include <functional>
#include <span>

#include "recording/analysis/trace.h"
#include "recording/history/objects.h"

namespace glrelay::recording {

class Follower {
 public:
  // See the tables of history.toml.
  enum class Listing : uint8_t { kVertices, kListed, kImmediate, kEither, kUnlisted };

  enum class Failure : uint8_t { kClean, kPartial, kStubborn };

  struct NamedObject {
    // Of the parameter, or -1 for a list of names.
    int offset;
    ObjectKind kind;
  };

  Follower(const Trace& trace, const Plan& plan) : trace_(trace), plan_(plan) {}

  // Takes any message.
  void add(const v1::ClientMessage& message);
  uint64_t messages() const { return message_; }
  // Nothing that follows can be dropped, so it need not be added.
  bool has_given_up() const { return has_given_up_; }
  // The commands that have kept everything because they are not followed, and how often.
  const std::map<uint16_t, uint64_t>& obstacles() const { return obstacles_; }
  // With `goes_on`, any later command may use what there is now.
  Remains finish(bool goes_on);

 private:
  using enum Key::Family;
  using Command = proto::Command;

  struct Rule {
    void (Follower::*follow)();
    Listing listing;
    Failure failure;
    // How many words at its start say which state it sets.
    uint8_t key_words;
    std::span<const NamedObject> named;
  };

  // Stands for a texture's target in the bindings of images.
  static constexpr int64_t kImageUnit = 1;

  // Generated.
  static const Rule* rule_of(uint16_t opcode);
  static std::optional<ObjectKind> kind_made_by(int64_t opcode);
  template <int kRule>
  void follow();

  // The session: follower.cpp

  void add_batch(const v1::Batch& batch);
  void add_command(const Command& command, uint32_t number);
  void run(const Command& command, const Rule& rule);
  template <class T>
  int64_t number(size_t offset) const {
    proto::Reader reader(command_.parameters);
    reader.bytes(offset);
    return static_cast<int64_t>(reader.get<T>());
  }
  static bool is(int64_t parameter) { return parameter != kNone; }
  uint32_t own_family() const { return command_.opcode; }
  void for_each_name(int64_t first, int64_t count, const std::function<void(int64_t, GLuint)>& use);
  std::vector<std::pair<ObjectKind, GLuint>> names() const;
  // The running command.
  const Cause& now();
  void need(const Cause& cause) { now().need(cause); }
  void need(const Slots& slots);
  // Its storage and contents too, and the objects that it holds.
  void need_all_of(const ObjectPointer& object);
  void add_own_causes(const Object& object, const Cause& reader);
  void keep_object(Object& object);
  void keep_attributes(ContextState& context);
  void keep_everything();
  // The running command stays, and so does the whole of a list's call or a primitive that it is part of.
  void keep_now();
  bool is_needed();
  // It touches pixels. If it is needed, so is all that it can reach.
  bool work();
  void draw();
  // It matters only if it makes a frame, or writes to the buffer that is bound to the target.
  void show();
  void read_into(GLenum target);
  void barrier(int64_t bits);
  void other();
  void give_up();

  // Display lists and primitives: lists.cpp

  void compile(const Command& command, const Rule& rule, bool has_failed);
  void open_list(int64_t name, int64_t mode);
  void close_list();
  void name_lists(int64_t first, int64_t range);
  void delete_lists(int64_t first, int64_t range);
  void call(int64_t name);
  void call_several(int64_t type);
  void begin();
  void end();
  void bitmap();

  // A context's state: state.cpp

  void put(Slots& slots, const Key& key, Groups groups, const ObjectPointer& object = nullptr,
           int64_t value = 0);
  void need_stacks();
  void set(Groups groups, int64_t a = 0, int64_t b = 0, int64_t c = 0) {
    set_as(own_family(), groups, a, b, c);
  }
  void set_as(uint32_t family, Groups groups, int64_t a = 0, int64_t b = 0, int64_t c = 0);
  void set_transfer(Groups groups, int64_t which);
  void set_pixel_store(int64_t pname);
  void enable(int64_t cap, bool is_on);
  // For a value that later commands depend on, and which is 0 at first.
  void choose(Key::Family what, int64_t value, Groups groups);
  int64_t chosen(const Key& what);
  int64_t active_unit() { return chosen(kActiveUnit); }
  void set_current(int64_t which);
  void set_attribute(int64_t index);
  int64_t color_material() const;
  void settle_color();
  void leave_color_in_material();
  void set_material(int64_t face, int64_t pname);
  void choose_color_material(int64_t face, int64_t mode);
  void place_raster();
  std::vector<MatrixLevel>& matrix_stack();
  void need_modelview();
  void load_matrix();
  void multiply_matrix();
  void push_matrix();
  void pop_matrix();
  // A pair of commands, between which something holds.
  void open(Key::Family what, int64_t a, int64_t b = 0);
  void close(Key::Family what, int64_t a, int64_t b = 0);
  void push_debug_group();
  void pop_debug_group();

  // The attribute stacks: attribute_stacks.cpp

  void push_attributes(int64_t mask, bool is_client);
  void pop_attributes(bool is_client);
  void restore(Slots& slots, const Slots& saved, Groups mask);
  // Of an object's slot that a glPopAttrib with one of these bits may restore.
  void put_restorable(Slots& slots, const Key& key, GLbitfield bits, int64_t value = 0);

  // Objects, programs and framebuffers: objects.cpp

  ObjectTable& table_of(ObjectKind kind);
  ObjectPointer& make(ObjectKind kind, int64_t name);
  // Each of these is needed by the running command. Null for the name 0.
  ObjectPointer object(ObjectKind kind, int64_t name);
  ObjectPointer default_object(ObjectKind kind, int64_t target);
  ObjectPointer bound(ObjectKind kind, int64_t target = 0, int64_t unit = 0);
  ObjectPointer object_or_bound(ObjectKind kind, int64_t name, int64_t target = 0);
  // The running command changes it.
  Object& change(const ObjectPointer& object);
  void pin(const ObjectPointer& object);
  ObjectPointer bindable(ObjectKind kind, int64_t name);
  void bind(ObjectKind kind, int64_t target, int64_t unit, int64_t name, Groups groups = kNever);
  void set_on(const ObjectPointer& object, int64_t a = 0, int64_t b = 0);
  void link_to(const ObjectPointer& object, uint32_t family, int64_t which, const ObjectPointer& other);
  void name_objects(int64_t opcode, int64_t target);
  void delete_objects();
  void delete_object(ObjectKind kind, int64_t name);
  void make_fence(int64_t name);
  void delete_fence(int64_t name);
  void name_program(int64_t name);
  ObjectPointer program_of(int64_t name);
  ObjectPointer extend(int64_t name);
  void attach_shader(int64_t program, int64_t shader);
  void detach_shader(int64_t program, int64_t shader);
  void link(int64_t program);
  void use_stages(int64_t pipeline, int64_t stages, int64_t program);
  ObjectPointer framebuffer_of(int64_t name, int64_t target);
  void bind_framebuffer(int64_t target, int64_t name);
  void attach(const ObjectPointer& framebuffer, int64_t point, ObjectKind kind, int64_t name);
  void choose_buffers(int64_t name);
  // It has to be complete.
  void need_framebuffer(GLenum target);
  void need_programs();

  // Textures: textures.cpp

  ObjectPointer texture_of(int64_t name, int64_t target);
  void bind_texture(int64_t unit, int64_t target, int64_t name);
  void bind_unit(int64_t unit, int64_t name);
  void set_texture(const ObjectPointer& texture, int64_t pname);
  void define_texture(const ObjectPointer& texture, int64_t target, int64_t level);
  void write_texture(const ObjectPointer& texture, const Box& box, int64_t format);
  void make_mipmaps(const ObjectPointer& texture);
  void need_unpacking();
  // From the program's memory, or from a buffer.
  void need_pixels();
  void need_image(int64_t target, int64_t name);

  // Buffers and vertex arrays: buffers.cpp

  ObjectPointer buffer_of(int64_t name, int64_t target);
  void bind_buffer(int64_t target, int64_t name);
  void bind_indexed(int64_t target, int64_t index, int64_t name);
  void define_buffer(const ObjectPointer& buffer);
  void write_buffer(const ObjectPointer& buffer, int64_t offset, int64_t size);
  void need_contents(const ObjectPointer& buffer, int64_t offset, int64_t size);
  void map();
  Mapping* mapping_of(const ObjectPointer& buffer);
  ObjectPointer mapped_buffer(int64_t name);
  void write_mapping(int64_t name);
  void clear_mapping(int64_t name);
  void flush_mapping(const ObjectPointer& buffer, int64_t offset, int64_t size);
  void unmap(const ObjectPointer& buffer);
  void read_mappings();
  void set_array(const ObjectPointer& arrays, uint32_t family, int64_t a, int64_t b = 0);
  void enable_array(int64_t array);
  void point(int64_t a, int64_t b);
  void bind_vertex_buffer(const ObjectPointer& arrays, int64_t index, int64_t name);
  void bind_elements(const ObjectPointer& arrays, int64_t name);
  void fill_block(int64_t number);

  const Trace& trace_;
  const Plan& plan_;
  // Every member below holds causes and objects of these two.
  Ledger ledger_;
  ChangedObjects changed_;
  std::map<uint32_t, ContextState> contexts_;

  uint64_t message_ = 0;
  Serial serial_ = 0;
  size_t next_left_out_ = 0;
  uint64_t kept_work_ = 0;
  bool has_given_up_ = false;
  std::map<uint16_t, uint64_t> obstacles_;
  std::string unpacked_;

  // Of the running command, which may be one of a list that is being called.
  ContextState* context_ = nullptr;
  proto::Position position_ = 0;
  Command command_{};
  const Rule* rule_ = nullptr;
  Cause now_;
  // It stays, whatever is needed.
  bool is_kept_ = false;
  // While a list is being called: how deep, how many commands it has run, and what keeps the call itself.
  int call_depth_ = 0;
  uint64_t called_commands_ = 0;
  Cause call_;
};

}  // namespace glrelay::recording
