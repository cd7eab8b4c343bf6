#include "client_lib/bridge/deliveries.h"

#include "tests/harness/catch.h"

using namespace glrelay;
using client::Deliveries;
using proto::position_of;

namespace {

Deliveries::Verdict take_reply(Deliveries& deliveries, bool more) {
  v1::ServerMessage message;
  message.mutable_reply()->set_more(more);
  return deliveries.take(message);
}

void take_swap_effects(Deliveries& deliveries, uint64_t number) {
  v1::ServerMessage message;
  message.mutable_effects()->set_message(number);
  message.mutable_effects()->add_steps()->set_is_frame(true);
  deliveries.take(message);
}

// Says whether the program gets it as a swap's.
bool take_frame(Deliveries& deliveries, uint64_t number, bool more = false) {
  v1::ServerMessage message;
  v1::Frame& frame = *message.mutable_frame();
  frame.set_surface(1);
  frame.set_swap(true);
  frame.set_more(more);
  frame.set_position(position_of(number));
  return deliveries.take(message) != Deliveries::kDrop && frame.swap();
}

}  // namespace

TEST_CASE("a reply that was cut off goes on with its next piece") {
  Deliveries deliveries;
  for (const bool more : {false, true, true}) take_reply(deliveries, more);
  deliveries.hand_over();
  for (const bool more : {false, true, true}) CHECK(take_reply(deliveries, more) == Deliveries::kDrop);
  CHECK(take_reply(deliveries, false) == Deliveries::kPass);
}

TEST_CASE(
    "a swap whose frame has not come whole is drawn again, and the one before only restores the picture") {
  Deliveries deliveries;
  v1::ClientMessage create;
  create.mutable_create_surface()->set_surface(1);
  deliveries.note_sent(create);
  for (const uint64_t number : {2, 4, 6}) take_swap_effects(deliveries, number);
  take_frame(deliveries, 2);
  take_frame(deliveries, 4, true);
  const Deliveries::Handover handover = deliveries.hand_over();
  CHECK(handover.settled_messages == 3);
  CHECK(handover.pictures == std::vector{position_of(2)});
  CHECK_FALSE(take_frame(deliveries, 2));
  CHECK(take_frame(deliveries, 4));
}

TEST_CASE("each outcome of a checkpoint is delivered once") {
  Deliveries deliveries;
  v1::ClientMessage create;
  create.mutable_create_context()->set_context(1);
  deliveries.note_sent(create);
  const auto delivered = [&](const std::vector<uint32_t>& outcomes) {
    v1::ServerMessage message;
    message.mutable_notice()->set_context(1);
    *message.mutable_notice()->mutable_outcomes() = outcomes;
    return deliveries.take(message) != Deliveries::kDrop ? message.notice().outcomes()
                                                         : std::vector<uint32_t>();
  };
  CHECK(delivered({1, 2, 3}).size() == 3);
  deliveries.hand_over();
  CHECK(delivered({1}).empty());
  deliveries.note_caught_up();
  CHECK(delivered({2, 3, 4}) == std::vector<uint32_t>{4});
}
