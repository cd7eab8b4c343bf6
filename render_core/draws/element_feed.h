// glArrayElement. Between glBegin and glEnd no array can be queried or changed, so glBegin points the client's
// arrays at memory of the server's, and each element is written there just before the driver reads it.
#pragma once

#include "os/pages.h"
#include "render_core/draws/draw_arrays.h"

namespace glrelay::render {

class DrawState;

class ElementFeed {
 public:
  ElementFeed(DriverContext& context, DrawState& draws) : context_(context), draws_(draws) {}

  // Around a glBegin and a glEnd that are executed.
  void begin();
  void end();

  void feed(const proto::Draw& element);

 private:
  void prepare();
  void emit(const proto::Draw& element);
  std::byte* place(uint32_t slot, uint32_t element) const;

  DriverContext& context_;
  DrawState& draws_;
  bool prepared_ = false;
  SlotMask fed_ = 0;
  uint64_t vertices_ = 0;
  // With arrays in buffers, the driver is told the real vertex. Otherwise every element is number 0.
  bool by_vertex_ = false;
  std::optional<uint32_t> restart_;
  std::array<os::Pages, proto::kSlotCount> memory_;
};

}  // namespace glrelay::render
