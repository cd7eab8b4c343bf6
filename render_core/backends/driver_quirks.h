// All that glrelay does differently for one driver or another. Nothing else looks at a driver's name.
#pragma once

#include <cstdint>
#include <string_view>

namespace glrelay::render {

enum Quirk : uint32_t {
  // It renders on the processor, also through another API, as zink does on lavapipe.
  kIsSoftware = 1 << 0,
  // It opens no file and no device once it runs, so it gets the narrower sandbox.
  kIsSelfContained = 1 << 1,
  // It loads another driver as it starts, and so needs a GPU's sandbox even on a machine that has none.
  kLoadsAnotherDriver = 1 << 2,
  // It reads client arrays where they are. Mesa's upload for a GPU gets sparse indices and empty lists wrong.
  kReadsClientArrays = 1 << 3,
  // It compiles shaders for a multisampled surface, which would double the time that a worker takes to start.
  kMultisamplesSlowly = 1 << 4,
  // A read waits for all that any context has flushed before it begins, and for nothing later.
  kReadsAfterFlushes = 1 << 5,
  // It shares all framebuffer objects among contexts, as only EXT_framebuffer_object's should be.
  kSharesFramebuffers = 1 << 6,
  // glColor and its like work while conditional rendering discards the draws. GL leaves that undefined.
  kKeepsValuesUnderCondition = 1 << 7,
  // It reads a surface without alpha pixel by pixel as BGRA, and up to three times as fast as RGBA.
  kReadsOpaqueAsRgba = 1 << 8,
  // A mapping is the buffer's own memory, so it can be read even if it is only for writing, and with no wait.
  kMapsPlainMemory = 1 << 9,
};

struct QuirkRow {
  enum Place { kStartsRenderer, kInRenderer, kInVersion };

  Place place;
  std::string_view name;
  uint32_t quirks;
};

inline constexpr QuirkRow kQuirkRows[] = {
    {QuirkRow::kInRenderer, "llvmpipe", kIsSoftware},
    {QuirkRow::kInRenderer, "softpipe", kIsSoftware},
    {QuirkRow::kInRenderer, "SwiftShader", kIsSoftware},
    {QuirkRow::kStartsRenderer, "llvmpipe",
     kIsSelfContained | kReadsClientArrays | kMultisamplesSlowly | kReadsAfterFlushes | kReadsOpaqueAsRgba |
         kMapsPlainMemory},
    {QuirkRow::kStartsRenderer, "softpipe",
     kIsSelfContained | kReadsClientArrays | kMultisamplesSlowly | kMapsPlainMemory},
    {QuirkRow::kStartsRenderer, "zink", kLoadsAnotherDriver},
    {QuirkRow::kInVersion, "Mesa", kSharesFramebuffers | kKeepsValuesUnderCondition},
};

// The strings are GL_RENDERER and GL_VERSION. A driver has the quirks of every row that it matches.
constexpr uint32_t quirks_of(std::string_view renderer, std::string_view version = "") {
  uint32_t quirks = 0;
  for (const QuirkRow& row : kQuirkRows) {
    const size_t at = (row.place == QuirkRow::kInVersion ? version : renderer).find(row.name);
    if (row.place == QuirkRow::kStartsRenderer ? at == 0 : at != std::string_view::npos) quirks |= row.quirks;
  }
  return quirks;
}

}  // namespace glrelay::render
