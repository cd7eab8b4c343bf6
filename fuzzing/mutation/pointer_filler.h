// Makes up the pointers that follow a command's inline parameters.
#pragma once

#include "fuzzing/mutation/dice.h"
#include "proto/sizes/pixel_layout.h"
#include "proto/sizes/value_counts.h"
#include "proto/wire/framing.h"
#include "proto/wire/writer.h"

namespace glrelay::fuzz {

class PointerFiller {
 public:
  PointerFiller(proto::Writer& out, Dice& dice) : out_(out), dice_(dice) {}

  void input(uint64_t size) {
    // Now and then, less than there should be.
    if (!dice_.keeps_rules && dice_.one_in(size > 256 ? 2 : 32)) size = dice_.below(16);
    if (size > 2048 || dice_.one_in(8)) return no_data();
    out_.put(static_cast<uint32_t>(size));
    out_.bytes(proto::as_bytes(dice_.bytes(size)));
  }
  void output() {
    if (!dice_.one_in(8)) return out_.put(uint32_t{0});
    dice_.keeps_rules ? out_.put(proto::kNullTag) : no_data();
  }
  void text(int64_t length) { input(length >= 0 ? length : dice_.below(16)); }
  void texts(int64_t count) {
    out_.put(count > 8 ? proto::kNullTag : static_cast<uint32_t>(std::max<int64_t>(count, 0)));
    for (int64_t i = 0; i < count && count <= 8; ++i) text(-1);
  }

 private:
  void no_data() {
    if (!dice_.keeps_rules && dice_.one_in(4)) return out_.put(proto::kOffsetTag, dice_.number());
    out_.put(dice_.one_in(2) ? proto::kNullTag : proto::kWithheldTag);
  }

  proto::Writer& out_;
  Dice& dice_;
};

// Generated. `reader` has the inline parameters.
void fill_pointers(uint16_t opcode, proto::Reader reader, PointerFiller& filler);

}  // namespace glrelay::fuzz
