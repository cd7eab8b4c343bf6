#include "client_lib/memory/pointers/vertex_object.h"

#include <rapidcheck.h>

#include <cstring>

#include "tests/harness/catch.h"

namespace {

// From few values, so that two arrays often agree in part.
glrelay::proto::VertexArray any_array() {
  return {*rc::gen::element<uint64_t>(0, 16, 0x70000000),
          *rc::gen::element(0U, 1U, 2U),
          *rc::gen::element(2U, 4U),
          *rc::gen::element<uint32_t>(GL_SHORT, GL_FLOAT),
          *rc::gen::element(0U, 8U, 16U),
          *rc::gen::element(0U, 1U),
          *rc::gen::element<uint8_t>(0, 1)};
}

TEST_CASE("no run of answers makes an array reach memory that the program has not given it") {
  CHECK(rc::check([] {
    const glrelay::proto::VertexArray given = any_array();
    glrelay::client::VertexObject object;
    const glrelay::proto::VertexArray& now = object.arrays[0] = given;
    for (int answers = 0; answers < 3; ++answers) {
      glrelay::proto::StateSnapshot reported;
      reported.arrays[0] = any_array();
      object.settle(reported, false);
      RC_ASSERT((object.disputed == 0) == (std::memcmp(&now, reported.arrays.data(), sizeof now) == 0));
      RC_ASSERT(now.divisor == given.divisor && now.enabled <= given.enabled);
      RC_ASSERT(now.address == 0 || now.address == given.address);
      // Also while it is disabled, since the program may enable it without asking again.
      if (now.buffer == 0 && now.address != 0)
        RC_ASSERT(given.buffer == 0 && now.element_bytes() == given.element_bytes() &&
                  now.step() == given.step());
    }
  }));
}

}  // namespace
