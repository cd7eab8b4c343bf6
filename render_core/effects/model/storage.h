// The contents of a texture, a renderbuffer, a surface, a buffer or a query, as the analysis sees them. Each
// part that a step has written is an image with an id. What only uploads have written is none, since those
// always run.
#pragma once

#include <array>
#include <set>

#include "render_core/effects/model/step_log.h"

namespace glrelay::render {

struct Part {
  static constexpr int32_t kAll = -1;
  enum Aspect : int32_t { kColor, kDepth, kStencil, kAccumulation };

  int32_t level = kAll;
  int32_t layer = kAll;
  int32_t aspect = kAll;

  bool overlaps(const Part& other) const;
  bool contains(const Part& other) const;
  bool operator==(const Part&) const = default;
};

// What all of a session's storages share.
struct StorageRegister {
  StepLog& log;
  std::set<uint64_t> ids = {};
};

class Storage {
 public:
  // The key has to be the same on every server. It may be that of another storage that still exists.
  Storage(StorageRegister& all, std::array<uint64_t, 3> key);
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;
  ~Storage();

  void read(Step& step, Part part = {}, Area area = {});
  void write(Step& step, Part part = {}, Area area = {});
  void replace(Step& step, Part part = {}, Area area = {});
  // It can be read in a way that is not followed, so all that it holds now or later is needed.
  void pin();

  bool was_written() const { return writes_ != 0; }
  bool has_later_levels() const {
    return std::ranges::any_of(images_, [](const Image& image) { return image.part.level > 0; });
  }
  uint64_t writes() const { return writes_; }
  // A test of whether a draw covers the part costs time, and helps only if the part still holds something that
  // has been used. Each read earns a few tests, which failures use up quickly.
  bool is_worth_a_test(Part part);
  void note_test(Part part, bool succeeded);

 private:
  struct Image {
    Part part;
    uint64_t id;
    int tests = 0;
    // After nothing but failures, this many reads earn none, and next time twice as many.
    int rest = 0;
    int next_rest = 0;
    bool has_succeeded = false;
  };

  Image* find(Part part);

  StorageRegister& all_;
  uint64_t id_;
  std::vector<Image> images_;
  uint64_t writes_ = 0;
  bool is_pinned_ = false;
};

}  // namespace glrelay::render
