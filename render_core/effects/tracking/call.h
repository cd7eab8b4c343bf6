// A command that is being followed, with all that is needed to find out which images it touches. Each function
// that takes one runs it exactly once.
#pragma once

#include "render_core/effects/model/objects.h"
#include "render_core/effects/queries/coverage_test.h"
#include "render_core/effects/queries/textures.h"

namespace glrelay::render {

// How the tracker has its commands run.
class Performer {
 public:
  virtual ~Performer() = default;
  // `is_optional`: a session that does not draw may leave the command out.
  virtual void perform(bool is_optional) = 0;
  // Before a draw of the tracker's own.
  virtual void unmute() = 0;
  // The program may get to see something that has not been drawn.
  virtual void note_undrawn_read() = 0;
};

// The surfaces have their ids for names.
class SurfaceObjects {
 public:
  explicit SurfaceObjects(StorageRegister& storages) : table_(storages, 0) {}

  const ImagePointer& of(const Surface& surface) {
    const SurfaceRequest& request = surface.request();
    const ImagePointer& object = table_.get(ObjectKind::kFramebuffer, request.id);
    object->surface_area = Area{0, 0, request.width, request.height};
    return object;
  }
  void forget(uint32_t id) { table_.take(ObjectKind::kFramebuffer, id); }

 private:
  ObjectTable table_;
};

// A double-buffered surface has its front buffer at level 1.
constexpr Part surface_part(Part::Aspect aspect, bool is_front = false) {
  return {is_front ? 1 : 0, Part::kAll, aspect};
}

struct Call {
  Context& context;
  ContextObjects& objects;
  SurfaceObjects& surfaces;
  CoverageTest& coverage;
  StepLog& log;
  Performer& performer;
  const proto::Command& command;
  proto::Parameters parameters{command};

  SharedObjects& shared() const { return *objects.shared; }
  void run(bool is_optional = false) const { performer.perform(is_optional); }

  bool succeeds(bool is_optional = false) const {
    context.collect_error();
    run(is_optional);
    return !context.collect_error();
  }

  // A command that fails has no step, and so raises its error in every replay.
  void run_as(const Step& step, bool is_optional = true) const {
    succeeds(is_optional) ? log.add(step) : log.cut();
  }

  // Null if nothing is known of it.
  ImagePointer find(Texture texture) const {
    return texture.name == 0 ? objects.own.find(ObjectKind::kTexture, texture.target)
                             : shared().table.find(ObjectKind::kTexture, client_name(texture));
  }

  const ImagePointer& get(Texture texture) const {
    const ImagePointer& object = texture.name == 0
                                     ? objects.own.get(ObjectKind::kTexture, texture.target)
                                     : shared().table.get(ObjectKind::kTexture, client_name(texture));
    if (texture.name == 0) object->name = 0;
    if (object->target == 0) object->target = texture.target;
    return object;
  }

  GLuint client_name(Texture texture) const {
    return context.names(ObjectKind::kTexture).to_client(texture.name);
  }
};

}  // namespace glrelay::render
