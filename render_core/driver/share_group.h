// What render_core keeps for a set of contexts that share objects.
#pragma once

#include <array>
#include <map>
#include <unordered_map>
#include <vector>

#include "proto/gl_types.h"
#include "proto/object_kinds.h"
#include "render_core/driver/list_effects.h"
#include "render_core/driver/name_map.h"
#include "render_core/driver/object_buffers.h"

namespace glrelay::render {

struct ShareGroup {
  // The client names its fences, so no address of the driver's crosses the wire.
  std::unordered_map<uint64_t, GLsync> fences;
  // What the client's copy of each persistent mapping holds, by buffer.
  std::unordered_map<GLuint, std::vector<std::byte>> mapping_twins;
  std::array<NameMap, proto::kObjectKinds> names;
  // From the client's locations to the driver's, only where they differ. The key has the driver's program.
  std::map<std::pair<GLuint, proto::LocationKind>, std::unordered_map<GLint, GLint>> locations;
  ObjectBuffers object_buffers;
  ListEffects lists;
  bool has_had_lists = false;
  bool has_deleted_buffers = false;
};

}  // namespace glrelay::render
