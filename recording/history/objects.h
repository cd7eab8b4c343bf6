// A session's contexts and objects, with the cause of each piece of their state in place of its value.
#pragma once

#include <list>
#include <memory>
#include <optional>
#include <unordered_map>
#include <unordered_set>

#include "proto/object_kinds.h"
#include "recording/history/contents.h"

namespace glrelay::recording {

using proto::ObjectKind;

// A command replaces all that an earlier one with the same key has set. Commands with different keys may set
// the same state. Both are then kept, and run in their order.
struct Key {
  // An opcode, or one of these.
  enum Family : uint32_t {
    kEnabled = 1 << 16,
    kIndexedEnabled,
    kArrayEnabled,
    kClientArrayEnabled,
    kActiveUnit,
    kClientUnit,
    kMatrixMode,
    kListBase,
    kColorMaterial,
    kMaterialFromColor,
    kSettledColor,
    kPixelStore,
    kBinding,
    kIndexedBinding,
    kVertexBuffer,
    kElements,
    kAttachment,
    kTextureParameter,
    kDefinition,
    kMipmaps,
    kLocked,
    kCounting,
    kCondition,
  };

  struct Hash {
    size_t operator()(const Key& key) const {
      return ((key.family * size_t{1000003} + key.a) * 1000003 + key.b) * 1000003 + key.c;
    }
  };

  Key(uint32_t family, int64_t a = 0, int64_t b = 0, int64_t c = 0) : family(family), a(a), b(b), c(c) {}
  bool operator==(const Key&) const = default;

  uint32_t family;
  uint32_t a;
  uint32_t b;
  uint32_t c;
};

// The bits of glPushAttrib that restore a slot, and above them those of glPushClientAttrib.
using Groups = uint64_t;
inline constexpr Groups kNever = 0;
inline constexpr Groups kClientPixels = Groups{GL_CLIENT_PIXEL_STORE_BIT} << 32;
inline constexpr Groups kClientArrays = Groups{GL_CLIENT_VERTEX_ARRAY_BIT} << 32;
inline constexpr Groups kUnsure = Groups{1} << 63;

struct Object;
using ObjectPointer = std::shared_ptr<Object>;

struct Slot {
  Cause cause;
  Groups groups = kNever;
  // These two only where later commands mean something else because of them.
  ObjectPointer object = nullptr;
  int64_t value = 0;
};
using Slots = std::unordered_map<Key, Slot, Key::Hash>;

struct Mapping {
  Cause cause;
  int64_t offset;
  int64_t size;
  ByteCauses flushes = {};
};

struct ListedCommand {
  uint16_t opcode;
  std::string parameters;
};

// The objects that may hold causes that have not been kept.
using ChangedObjects = std::unordered_set<Object*>;

struct Object {
  Object(ChangedObjects& changed, Cause life) : changed(changed), life(life), made(std::move(life)) {
    note_change();
  }
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  ~Object() { changed.erase(this); }

  void note_change() {
    if (!std::exchange(is_changed, true)) changed.insert(this);
  }

  ChangedObjects& changed;
  // Whatever makes the object needs this, and this needs its deletion.
  Cause life;
  // What any use of it needs. For a program or a shader, that is all that has been done to it.
  Cause made;
  bool is_changed = false;
  bool has_been_bound = false;
  bool is_deleted = false;
  // A command that is not followed has named it, so it may be read unseen.
  bool is_pinned = false;
  // Of a texture.
  GLenum target = 0;

  Slots state;
  // The slots that hold other objects.
  Slots links;
  // What has given it storage.
  Slots definitions;
  TexelCauses texels;
  ByteCauses bytes;
  std::optional<Mapping> mapping;
  // What calling a list does besides drawing vertices.
  std::list<ListedCommand> commands;
};

using ObjectTable = std::unordered_map<Key, ObjectPointer, Key::Hash>;

struct SharedState {
  ObjectTable objects;
  std::unordered_map<int64_t, Cause> fences;
  // The last ReadMappings, by which the server knows what the client has of each mapping.
  Cause mappings_read;
  std::unordered_set<ObjectPointer> mapped;
};

// What the attribute stacks save.
struct Attributes {
  Slots state;
  Slots links;
  // The pixel store and the pixel transfer, which is all that an upload reads.
  Slots unpacking;
  Slots vertex;
  Slots raster;
};
inline constexpr std::array kAttributeParts = {&Attributes::state, &Attributes::links, &Attributes::unpacking,
                                               &Attributes::vertex, &Attributes::raster};

struct SavedAttributes {
  Cause push;
  Groups mask;
  Attributes attributes;
  // The vertex array object that was bound, and what it held.
  ObjectPointer arrays = nullptr;
  Slots array_state = {};
  Slots array_links = {};
  // The same for the draw and the read framebuffer.
  std::array<ObjectPointer, 2> framebuffers = {};
  std::array<Cause, 2> choices = {};
};

struct MatrixLevel {
  Cause push;
  Cause matrix;
};

struct OpenList {
  int64_t name;
  bool executes;
  Cause body = {};
  bool is_in_begin_end = false;
  std::list<ListedCommand> commands = {};
  // Of the vertex attributes since the last command of another kind, only the last of each key counts.
  std::unordered_map<Key, std::list<ListedCommand>::iterator, Key::Hash> attributes = {};
};

struct ContextState : Attributes {
  std::shared_ptr<SharedState> shared;
  // The kinds that contexts do not share, and by kind and target what stands for the name 0.
  ObjectTable objects;
  ObjectTable defaults;
  std::unordered_map<Key, std::vector<MatrixLevel>, Key::Hash> matrices;
  // That of glPushAttrib, and that of glPushClientAttrib.
  std::array<std::vector<SavedAttributes>, 2> stacks;
  std::vector<Cause> debug_groups;
  std::unordered_map<int64_t, Cause> blocks;
  // The commands since a glBegin that is still open.
  Cause primitive;
  bool is_primitive_kept = false;
  // It has nothing but vertices.
  bool is_primitive_plain = false;
  std::optional<OpenList> list;
  proto::LargeCommand large;
  Cause pieces;
  // How much work had been kept at the last barrier of each kind.
  std::unordered_map<Key, uint64_t, Key::Hash> barriers;
};

}  // namespace glrelay::recording
