#include <rapidcheck.h>

#include "proto/relay.pb.h"
#include "proto/wire/resuming.h"
#include "tests/harness/catch.h"

using namespace glrelay::proto;

TEST_CASE("whatever is lost in transit, each message arrives once and in order") {
  CHECK(rc::check([](const std::vector<uint8_t>& events) {
    KeptMessages<std::string> kept;
    std::deque<std::string> in_transit;
    uint64_t sent = 0;
    uint64_t arrived = 0;
    const auto carry = [&] {
      while (const auto message = kept.take_unsent()) in_transit.push_back(*message);
    };
    const auto deliver = [&] {
      RC_ASSERT(in_transit.front() == std::to_string(arrived++));
      in_transit.pop_front();
    };
    for (const uint8_t event : events) {
      if (event % 5 == 0) kept.add(std::to_string(sent++));
      if (event % 5 == 1) carry();
      if (event % 5 == 2 && !in_transit.empty()) deliver();
      if (event % 5 == 3) kept.confirm(arrived);
      if (event % 5 != 4) continue;
      in_transit.clear();
      RC_ASSERT(kept.rewind(arrived));
    }
    for (carry(); !in_transit.empty();) deliver();
    kept.confirm(UINT64_MAX);
    RC_ASSERT(arrived == sent && kept.bytes() == 0U);
  }));
}

TEST_CASE("a peer cannot resume from what was dropped or never sent, and an unsent message is never dropped") {
  KeptMessages<std::string> kept;
  for (const char* message : {"a", "b", "c"}) kept.add(message);
  kept.take_unsent();
  kept.shrink_to(0);
  CHECK_FALSE(kept.rewind(0));
  CHECK_FALSE(kept.rewind(4));
  CHECK(kept.take_unsent() == "b");
}

TEST_CASE("the transport's own messages are what protobuf would write") {
  glrelay::v1::ClientMessage client;
  glrelay::v1::ServerMessage server;
  const Receipt receipt = make_receipt(0x0102030405);
  client.set_received(0x0102030405);
  server.set_received(0x0102030405);
  CHECK(client.SerializeAsString() == std::string(receipt.begin(), receipt.end()));
  CHECK(server.SerializeAsString() == client.SerializeAsString());
  client.set_leaving(true);
  CHECK(client.SerializeAsString() == std::string(kLeaving.begin(), kLeaving.end()));
}
