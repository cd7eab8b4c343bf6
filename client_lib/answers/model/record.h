// What the client knows of one GL object, or of a context: a set of slots, each known or unknown by itself.
#pragma once

#include <array>
#include <memory>
#include <unordered_map>

#include "client_lib/answers/model/signature.h"
#include "proto/gl_types.h"

namespace glrelay::client {

// A command that may have failed is followed as if it had succeeded. It gets the next stamp of its share group,
// and so does every slot that it writes or that is worked out from one of those. If it has failed, they all
// become unknown.
using Stamp = uint64_t;

struct Slot {
  Signature signature = {};
  // A slot that has never been set has the value zero. One that has no value is known only by its signature.
  bool has_value = true;
  std::array<double, 4> value = {};
  // What does not fit in the value: a matrix, a display list's calls, an attached object.
  std::shared_ptr<const void> more = nullptr;
  Stamp stamp = 0;

  static Slot unknown() { return known_by(Signature::unique()); }
  static Slot known_by(Signature signature) { return {signature, false}; }

  template <class... T>
  static Slot holding(T... values) {
    return {Signature::of(static_cast<double>(values)...), true, {static_cast<double>(values)...}};
  }

  // A binding, which keeps its object even when the name has been deleted.
  static Slot naming(GLuint name, std::shared_ptr<const void> object) {
    return name == 0 ? Slot() : Slot{Signature::of(name), true, {static_cast<double>(name)}, std::move(object)};
  }

  bool is_zero() const { return has_value && value[0] == 0; }
  bool is_same(const Slot& other) const {
    return signature == other.signature && has_value == other.has_value && value == other.value &&
           more == other.more;
  }
  GLuint name(size_t position = 0) const { return static_cast<GLuint>(static_cast<int64_t>(value[position])); }

  template <class T>
  const T* as() const {
    return static_cast<const T*>(more.get());
  }
};

enum class Family : uint8_t {
  kOwn,    // See OwnField.
  kState,  // A row of the state table, for a texture unit if it has one for each.
  kIndexed,
  kLight,
  kMaterial,
  kTexEnv,
  kTexGen,
  kClipPlane,
  kMatrix,
  kParameter,
  kImage,
  kAttachment,
  kQuery,
};

using Field = uint64_t;

constexpr Field field(Family family, uint32_t name, uint32_t index = 0) {
  return Field{static_cast<uint8_t>(family)} << 56 | Field{index & 0xFFFFFF} << 32 | name;
}
constexpr Family family_of(Field field) { return static_cast<Family>(field >> 56); }
constexpr uint32_t name_of(Field field) { return static_cast<uint32_t>(field); }

enum OwnField : Field {
  // Of any object: an Existence, and its target or type.
  kExists,
  // Textures and buffers.
  kImmutable,
  kMipmaps,
  kStorage,
  kContents,
  kDefinedEnd,
  kGlWrites,
  // Framebuffers.
  kSurfaces,
  kFirstSurface,
  kDrawBuffers,
  kReadBuffer,
  // Shaders and programs.
  kSource,
  kCompiled,
  kAttached,
  kLinked,
  kExecutable,
  kSamplers,
  kValidated,
  kBlockBindings,
  kActiveProgram,
  // Queries, transform feedback objects and lists.
  kActive,
  kCalls,
  // Contexts.
  kConditional,
  kLocked,
};

enum Existence { kNoObject, kOnlyNamed, kObject };

struct ProgramInterface;

struct Record : std::enable_shared_from_this<Record> {
  std::unordered_map<Field, Slot> slots;
  // Not the default once the record has been forgotten: a slot that it lacks is then unknown.
  Signature forgotten;
  // For an object that drivers may or may not share: the context that used it last.
  uint32_t user = 0;
  bool has_had_several_users = false;
  // The program has chosen the name, so another context may still have a deleted object bound under it.
  bool may_have_namesake = false;

  // Results that take long to work out, with what they were worked out from.
  struct {
    uint64_t image_changes = 0;
    Slot slot;
  } completeness;
  struct {
    Signature linked;
    std::shared_ptr<const ProgramInterface> interface;
  } described;

  void forget() {
    slots.clear();
    forgotten = Signature::unique();
  }
};

// The object that a binding or an attachment holds, or null.
inline Record* object_in(const Slot& slot) { return const_cast<Record*>(slot.as<Record>()); }

}  // namespace glrelay::client
