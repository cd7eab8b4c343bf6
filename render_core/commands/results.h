// Finds out which bytes a query wrote, so that the program's memory changes exactly as it would locally.
//
// An output is filled with a pattern before the call. If all of it has changed afterwards, it was all written.
// Otherwise the query runs again over another pattern, and what kept both patterns was not written.
#pragma once

#include <array>

#include "proto/sizes/pixel_layout.h"
#include "proto/wire/writer.h"
#include "render_core/driver/scratch.h"

namespace glrelay::render {

struct Result {
  enum Kind {
    kProbed,
    kImage,    // Probed only at its first and last byte, since GL clips an image to a rectangle.
    kFilled,   // Wholly written unless the call fails.
    kDrained,  // Text that a second call would not return again.
    kAddress,  // An array's pointer.
    kMapping,  // A mapped buffer's pointer: only whether it is null leaves the server.
  };

  Kind kind;
  std::byte* data;
  uint64_t size;
  uint32_t item_size;
  proto::PixelLayout layout = {};
  std::byte* earlier = nullptr;
  // `data` is in shared memory.
  bool is_lent = false;
};

class Results {
 public:
  explicit Results(Scratch& scratch) : scratch_(scratch) {}

  void add(const Result& result);
  bool empty() const { return count_ == 0; }

  // After each call. Says whether another is needed.
  bool inspect(bool failed);
  void write(proto::Writer& reply);

 private:
  std::span<Result> all() { return {results_.data(), count_}; }
  void write_probed(const Result& result, proto::Writer& reply) const;

  enum class Stage { kFirst, kRefilled, kSecond };

  Scratch& scratch_;
  std::array<Result, 6> results_;
  size_t count_ = 0;
  Stage stage_ = Stage::kFirst;
  bool called_ = false;
  bool failed_ = false;
  bool drained_ = false;
};

}  // namespace glrelay::render
