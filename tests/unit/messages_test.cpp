#include <sys/mman.h>

#include "os/pages.h"
#include "proto/relay.pb.h"
#include "tests/harness/catch.h"

using namespace glrelay;
using namespace std::string_literals;

TEST_CASE("a message has protobuf's bytes") {
  v1::ContextInfo info;
  info.set_api(static_cast<v1::Api>(-1));
  info.add_known_state(1);
  info.add_known_state(300);
  (*info.mutable_constants())[5] = -2;
  const std::string bytes =
      "\x18\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x01"
      "\x42\x03\x01\xAC\x02"
      "\x5A\x04\x08\x05\x10\x03";
  CHECK(info.SerializeAsString() == bytes);
  v1::ContextInfo read;
  REQUIRE(read.ParseFromString(bytes));
  CHECK(read.SerializeAsString() == bytes);
}

TEST_CASE("unknown fields are passed over, and numbers need not be packed") {
  v1::Frame frame;
  REQUIRE(
      frame.ParseFromString("\xF8\x01\x07"
                            "\x20\x01"
                            "\x0D\x00\x00\x00\x00"
                            "\x22\x02\x02\x03"s));
  CHECK(frame.rectangles() == std::vector<uint32_t>{1, 2, 3});
  CHECK(frame.surface() == 0);
}

TEST_CASE("the last kind of a message is the one that counts") {
  v1::ClientMessage message;
  REQUIRE(
      message.ParseFromString("\x3A\x02\x08\x01"
                              "\x52\x00"
                              "\x3A\x02\x10\x02"s));
  CHECK((message.has_bind() && !message.has_ping() && message.bind().context() == 0 &&
         message.bind().draw() == 2));
}

TEST_CASE("damaged bytes and text that is no UTF-8 are refused") {
  const std::string bytes = GENERATE("\x08"s,
                                     "\x22\x05"
                                     "ab"s,
                                     "\x00\x00"s, "\x0F"s, "\x22\x01\xFF"s, "\x22\x02\xC0\x80"s,
                                     "\x22\x03\xED\xA0\x80"s, "\x22\x02\xE2\x82"s);
  v1::Hello hello;
  CHECK_FALSE(hello.ParseFromString(bytes));
  CHECK(hello.ParseFromString("\x22\x03\xE2\x82\xAC"));
}

TEST_CASE("a copy of a message that was parsed in place outlives the bytes") {
  std::string bytes =
      "\x12\x03"
      "abc";
  v1::Batch batch;
  REQUIRE(batch.parse_in_place(bytes.data(), bytes.size()));
  const v1::Batch copy = batch;
  bytes.back() = 'x';
  CHECK((batch.commands() == "abx" && copy.commands() == "abc"));
}

TEST_CASE("a message that has moved on never reads the bytes that it was parsed from") {
  v1::ServerMessage frame;
  frame.mutable_frame()->set_pixels("old");
  const size_t size = frame.ByteSizeLong();
  const os::Pages page(size);
  frame.SerializeToArray(page.data());
  v1::ServerMessage message;
  REQUIRE(message.parse_in_place(page.data(), size));
  REQUIRE(mprotect(page.data(), size, PROT_NONE) == 0);
  frame.mutable_frame()->set_pixels("new");

  SECTION("when another is assigned to it") {
    message = frame;
    CHECK(message.frame().pixels() == "new");
  }
  SECTION("when the field is set") {
    message.mutable_frame()->set_pixels("new");
    CHECK(message.frame().pixels() == "new");
  }
  SECTION("when it is of another kind, and is copied or moved") {
    message.mutable_pong()->set_token(7);
    v1::ServerMessage copy = message;
    CHECK(copy.pong().token() == 7);
    copy = std::move(message);
    CHECK(copy.pong().token() == 7);
  }
}
