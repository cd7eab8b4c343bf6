// Follows the commands that draw, clear or dispatch.
#pragma once

#include "render_core/effects/tracking/programs.h"
#include "render_core/effects/tracking/targets.h"

namespace glrelay::render {

class DrawFollower {
 public:
  // For any draw, also glBegin and the call of a display list.
  void follow(const Call& call, Effect effect, const ListSummary* list = nullptr);
  // For every command after a glBegin, up to its glEnd.
  void follow_inside(const Call& call, Effect effect);
  // What the next draw touches may have changed.
  void forget() { last_.reset(); }

 private:
  enum class Shape { kPolygons, kOthers, kStencilPixels };

  struct Known {
    Shape shape;
    const ListSummary* list;
    Step step = {};
    Targets targets = {};
    Area bounds = {};
    Shading shading = {};
    // Which pixels it reaches depends on no image.
    bool is_opaque = false;
  };

  static Known find(const Call& call, Shape shape, const ListSummary* list);
  std::optional<CoverageTest::Method> choose_test(const Call& call) const;
  // Adds what it proves to the last step.
  void test(const Call& call, const std::function<void()>& draw);

  std::optional<Known> last_;
  std::optional<CoverageTest::Method> method_;
  // The commands since a glBegin that is to be tested, and its message.
  std::vector<std::pair<uint16_t, std::string>> shape_;
  ShapeCheck shape_check_;
  uint64_t shape_message_ = 0;
};

void follow_clear(const Call& call);
void follow_accumulation(const Call& call);
void follow_dispatch(const Call& call);

}  // namespace glrelay::render
