// A context's vertex-array state that the driver does not have: the MESAX base, ATI's element array, and the
// client's data.
#pragma once

#include <unordered_map>

#include "render_core/draws/element_feed.h"
#include "render_core/draws/vertex_blocks.h"

namespace glrelay::render {

class DrawState {
 public:
  explicit DrawState(DriverContext& context)
      : arrays(context, blocks), elements(context, *this), context_(context) {}

  // Of the bound vertex array object.
  proto::ElementArray& element_array();
  void delete_vertex_array(GLuint name) { element_arrays_.erase(name); }
  void push(GLbitfield mask);
  void pop();

  uint32_t base = 0;
  VertexBlocks blocks;
  DrawArrays arrays;
  ElementFeed elements;
  proto::DrawStorage decoded;

 private:
  struct Saved {
    GLbitfield mask;
    GLuint vertex_array;
    proto::ElementArray element_array;
    uint32_t base;
  };

  DriverContext& context_;
  std::unordered_map<GLuint, proto::ElementArray> element_arrays_;
  std::vector<Saved> stack_;
};

}  // namespace glrelay::render
