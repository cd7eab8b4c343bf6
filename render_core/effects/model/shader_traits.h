// What a shader's text shows that it might do. A word anywhere outside a comment counts, even in code that is
// never run.
#pragma once

#include <cstdint>
#include <string_view>

namespace glrelay::render {

enum ShaderTrait : uint32_t {
  kDiscards = 1 << 0,
  kFetchesFramebuffer = 1 << 1,
  // It has a storage block that is not marked as read-only, or an atomic counter.
  kWritesBuffers = 1 << 2,
  kUsesImages = 1 << 3,
  kChoosesViewport = 1 << 4,
  // These two are for the stages before the fragment shader.
  kSamplesForVertices = 1 << 5,
  kChangesPrimitives = 1 << 6,
  kIncludes = 1 << 7,
  kAnyTrait = (1 << 8) - 1,
};

enum class Stage { kVertex, kFragment, kOther };

uint32_t find_traits(std::string_view source, Stage stage);

}  // namespace glrelay::render
