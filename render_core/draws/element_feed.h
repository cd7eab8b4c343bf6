// glArrayElement. Between glBegin and glEnd no array can be queried or changed, so glBegin points the client's
// arrays at memory of the server's, and each element is written there just before the driver reads it.
#pragma once

#include "proto/pages.h"
#include "render_core/draws/draw_arrays.h"

namespace glrelay::render {

class ElementFeed {
 public:
  explicit ElementFeed(Context& context) : context_(context) {}

  // Around a glBegin and a glEnd that are executed.
  void begin();
  void end();
  bool begun() const { return begun_; }

  void feed(const proto::Draw& element);

 private:
  void prepare();
  void emit(const proto::Draw& element);
  std::byte* place(uint32_t slot, uint32_t element) const;

  Context& context_;
  bool begun_ = false;
  bool prepared_ = false;
  SlotMask fed_ = 0;
  uint64_t vertices_ = 0;
  // With arrays in buffers, the driver is told the real vertex. Otherwise every element is number 0.
  bool by_vertex_ = false;
  std::optional<uint32_t> restart_;
  std::array<proto::Pages, proto::kSlotCount> memory_;
};

}  // namespace glrelay::render
