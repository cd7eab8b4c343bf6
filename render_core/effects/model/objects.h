// The objects of a context that hold images or lead to them. They go by the client's names, except for
// programs.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "proto/object_kinds.h"
#include "render_core/effects/model/list_summaries.h"
#include "render_core/effects/model/shader_traits.h"
#include "render_core/effects/model/storage.h"

namespace glrelay::render {

using proto::ObjectKind;

// A texture, a renderbuffer, a buffer, a query or a surface. It outlives its name while it is attached.
struct ImageObject {
  std::shared_ptr<Storage> storage;
  ObjectKind kind;
  GLuint name;
  // Of a texture, once it is known.
  GLenum target = 0;
  // Its levels and layers are not those of its storage.
  bool is_view = false;
  bool is_deleted = false;
  bool has_made_mipmaps = false;
  // The contexts that have ever bound it.
  std::set<uint32_t> users = {};
  std::optional<Area> surface_area = {};

  void read(Step& step, Part part = {}, Area area = {}) const {
    is_view ? storage->read(step) : storage->read(step, part, area);
  }
  void write(Step& step, Part part = {}, Area area = {}) const {
    is_view ? storage->write(step) : storage->write(step, part, area);
  }
};
using ImagePointer = std::shared_ptr<ImageObject>;

struct Attachment {
  ImagePointer image = nullptr;
  Part part = {};
  // It is all layers of a level, which only a clear is sure to reach.
  bool is_layered = false;

  void read(Step& step, Area area = {}) const {
    if (image) image->read(step, part, area);
  }
  void write(Step& step, Area area = {}) const {
    if (image) image->write(step, part, area);
  }
};

// By framebuffer and attachment point.
using Framebuffers = std::map<GLuint, std::map<GLenum, Attachment>>;

struct ProgramUses {
  // The locations of its samplers, each with its texture target, and of its images.
  std::vector<std::pair<GLint, GLenum>> samplers;
  std::vector<GLint> images;
  bool samples_for_vertices = false;
  bool writes_buffers = false;
  bool is_in_doubt = false;
};

struct LinkedProgram {
  uint32_t traits = kAnyTrait;
  bool has_fragment_shader = false;
  // Found when it is first used.
  std::optional<ProgramUses> uses = {};
};

class ObjectTable {
 public:
  ObjectTable(StorageRegister& storages, uint32_t owner) : storages_(storages), owner_(owner) {}

  // Null if there is none.
  ImagePointer find(ObjectKind kind, GLuint name) const {
    const auto found = objects_.find({kind, name});
    return found != objects_.end() ? found->second : nullptr;
  }

  const ImagePointer& get(ObjectKind kind, GLuint name) {
    ImagePointer& object = objects_[{kind, name}];
    if (!object)
      object = std::make_shared<ImageObject>(
          ImageObject{std::make_shared<Storage>(
                          storages_, std::array<uint64_t, 3>{owner_, static_cast<uint64_t>(kind), name}),
                      kind, name});
    return object;
  }

  ImagePointer take(ObjectKind kind, GLuint name) {
    auto node = objects_.extract({kind, name});
    return node ? std::move(node.mapped()) : nullptr;
  }

 private:
  StorageRegister& storages_;
  uint32_t owner_;
  std::map<std::pair<ObjectKind, GLuint>, ImagePointer> objects_;
};

struct SharedObjects {
  ObjectTable table;
  std::shared_ptr<Framebuffers> framebuffers = std::make_shared<Framebuffers>();
  ListSummaries lists = {};
  // By the driver's names.
  std::map<GLuint, uint32_t> shader_traits = {};
  std::map<GLuint, LinkedProgram> programs = {};
  // Those of all programs that have ever been linked.
  uint32_t all_traits = 0;
  // Without any, an #include can only be in a branch that is not compiled.
  bool has_named_strings = false;
  // Until then, the textures that are bound do not matter.
  bool has_written_textures = false;
};

struct ContextObjects {
  std::shared_ptr<SharedObjects> shared;
  // Its queries, and its default textures, which have their targets for names.
  ObjectTable own;
  std::shared_ptr<Framebuffers> framebuffers;
  // The queries that count what is drawn, by target and index.
  std::map<std::pair<int64_t, int64_t>, ImagePointer> counting = {};
  ImagePointer condition = nullptr;
  int feedbacks = 0;
  bool has_chosen_stencil_face = false;
  bool has_written_default_texture = false;
  ListBuilder open_list = {};
};

}  // namespace glrelay::render
