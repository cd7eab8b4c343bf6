// Which uploads have left something in a buffer or in a texture.
#pragma once

#include <map>

#include "proto/gl_types.h"
#include "recording/analysis/region.h"
#include "recording/history/ledger.h"

namespace glrelay::recording {

// For a parameter that a command does not have.
inline constexpr int64_t kNone = -1;

class ByteCauses {
 public:
  // A size of kNone reaches to the end.
  void write(int64_t offset, int64_t size, const Cause& cause);
  void add_to(const Cause& reader, int64_t offset = 0, int64_t size = kNone) const;
  void clear() { runs_.clear(); }

 private:
  struct Run {
    int64_t end;
    Cause cause;
  };

  std::map<int64_t, Run> runs_;
};

// A part of one level of a texture. The faces of a cube map are its layers.
struct Box {
  Box(int64_t target, int64_t level, int64_t x, int64_t y, int64_t z, int64_t width, int64_t height,
      int64_t depth);
  // All of the level, or of one face of it.
  explicit Box(int64_t level, int64_t target = kNone);

  int64_t level;
  proto::Area area;
  int64_t near;
  int64_t far;
};

class TexelCauses {
 public:
  void erase(const Box& box);
  void add(const Box& box, const Cause& cause, Ledger& ledger);
  // Of one level, or with kNone of all.
  void add_to(const Cause& reader, int64_t level = kNone) const;

 private:
  struct Patch {
    Box box;
    // What no later upload has covered.
    Region left;
    Cause cause;
  };

  std::vector<Patch> patches_;
};

}  // namespace glrelay::recording
