
#include "os/printable.h"
#include "proto/address.h"
#include "proto/command_table.h"
#include "proto/wire/byte_runs.h"
#include "proto/wire/draw_command.h"
#include "proto/wire/framing.h"
#include "tests/harness/properties.h"

using namespace glrelay::proto;

namespace {

template <class... T>
Writer written(const T&... values) {
  Writer out;
  out.put(values...);
  out.pad();
  return out;
}

}  // namespace

TEST_CASE("values sit at their own alignment, up to 4 bytes") {
  const Writer out = written(uint8_t{1}, uint16_t{2}, uint8_t{3}, 4.0);
  REQUIRE(out.size() == 16);
  Reader in(out.view());
  CHECK(in.get<uint8_t>() == 1);
  CHECK(in.get<uint16_t>() == 2);
  CHECK(in.get<uint8_t>() == 3);
  CHECK(in.get<double>() == 4.0);
  CHECK_THROWS_AS(in.get<uint8_t>(), ProtocolError);
}

TEST_CASE("the reader refuses sizes that would wrap, and bytes that are left over") {
  const Writer out = written(3U, 0U, 0U);
  CHECK_THROWS_AS(Reader(out.view()).bytes(UINT64_MAX), ProtocolError);
  CHECK_THROWS_AS(Reader(out.view()).count(4), ProtocolError);
  CHECK(Reader(out.view()).count(2) == 3);
  CHECK_THROWS_AS(Reader(out.view()).expect_end(), ProtocolError);
}

TEST_CASE("a command's length must be a multiple of 4 that fits its batch") {
  const auto length = GENERATE(as<uint16_t>(), 0, 2, 6, 12);
  const Writer out = written(length, uint16_t{127}, 0U);
  Reader batch(out.view());
  CHECK_THROWS_AS(next_command(batch), ProtocolError);
}

TEST_CASE("a large command is whole when its pieces reach its length") {
  LargeCommand large;
  CHECK_FALSE(large.add(written(16U, 40000U, 7U).view()));
  const auto command = large.add(written(8U).view());
  REQUIRE(command);
  CHECK(command->opcode == 40000);
  CHECK(as_text(command->parameters) == as_text(written(7U, 8U).view()));
  large.reset();
  CHECK_THROWS_AS(large.add(written(8U, 1U, 0U).view()), ProtocolError);
}

TEST_CASE("applying the changed runs reproduces the bytes") {
  check_property(
      "for any edit and any gap",
      [](std::vector<uint8_t> before, const std::vector<std::pair<uint16_t, uint8_t>>& edits, bool gaps) {
        before.resize(before.size() * 40 + 1);
        std::vector<uint8_t> now = before;
        for (const auto& [at, value] : edits) now[at % now.size()] = value;
        std::vector<uint8_t> twin = before;
        Writer out;
        RunWriter runs(out);
        add_changes(runs, std::as_bytes(std::span(now)), reinterpret_cast<std::byte*>(twin.data()), 0,
                    gaps ? 32 : 0);
        Reader in(out.view());
        read_runs(in, before.size(), [&](uint64_t at, Bytes bytes) {
          for (const std::byte value : bytes) {
            RC_ASSERT(gaps || before[at] != static_cast<uint8_t>(value));
            before[at++] = static_cast<uint8_t>(value);
          }
        });
        RC_ASSERT(before == now);
        RC_ASSERT(twin == now);
      });
}

TEST_CASE("a run outside its array is refused") {
  const Writer out = written(1U, uint64_t{GENERATE(as<uint64_t>(), 5, UINT64_MAX)}, uint64_t{4}, 0U);
  Reader in(out.view());
  CHECK_THROWS_AS(read_runs(in, 8, [](uint64_t, Bytes) { FAIL("the run was used"); }), ProtocolError);
}

TEST_CASE("every draw command reads back as it was written") {
  const std::array<DrawPart, 2> parts = {{{8, 3, -1}, {16, 4, 2}}};
  const ArrayInfo info{GL_FLOAT, 2, {GL_VERTEX_ARRAY, 0}, 0, 0, 0, 5, 4};
  for (const CommandInfo& command : all_commands()) {
    if (command.layout != Layout::kDraw || command.opcode < 0x8000) continue;
    for (const size_t arrays : {0, 1}) {
      Draw draw{static_cast<Opcode>(command.opcode),
                4,
                1ULL << 40,
                5,
                6,
                7,
                8,
                9,
                10,
                -11,
                12,
                2,
                16,
                20,
                {},
                {&info, arrays}};
      if (draw.has(kHasParts)) draw.parts = parts;
      Writer first;
      const Opcode opcode = write_draw(first, draw);
      Reader in(first.view());
      DrawStorage storage;
      const Draw decoded = read_draw(opcode, in, storage);
      Writer second;
      INFO(command.name);
      CHECK(decoded.form == draw.form);
      CHECK(write_draw(second, decoded) == opcode);
      CHECK(as_text(second.view()) == as_text(first.view()));
    }
  }
}

TEST_CASE("commands keep the opcodes that Khronos gave them") {
  CHECK(static_cast<int>(Opcode::Vertex3fv) == 70);
  CHECK(static_cast<int>(Opcode::BindTexture) == 4117);
  // GLX moves its doubles to the front, so this layout is not Khronos's.
  CHECK(static_cast<int>(Opcode::ClipPlane) >= 0x8000);
}

TEST_CASE("addresses are host, host:port or unix:PATH") {
  CHECK(Address::parse("GPU1").text() == "gpu1:7421");
  CHECK(Address::parse("[FE80::1%Eth0]").text() == "[fe80::1%Eth0]:7421");
  CHECK(Address::parse("gpu1:7421").port == 7421);
  CHECK(Address::parse("[::1]:1").is_local());
  CHECK(Address::parse("127.8.0.1:1").is_local());
  CHECK_FALSE(Address::parse("127.example.org:1").is_local());
  CHECK_FALSE(Address::parse("0.0.0.0:1").is_local());
  CHECK(Address::parse("unix:/run/a b").path == "/run/a b");
  for (const char* bad : {"", "7421", "ssh://a", ":1", "a:", "a:65536", "a:-1", "a:1x", "::1:2", "http://a:1",
                          "unix:", "a b:1"}) {
    INFO(bad);
    CHECK_THROWS_AS(Address::parse(bad), std::invalid_argument);
  }
}

TEST_CASE("text from a peer cannot start a new line or steer a terminal") {
  CHECK(glrelay::os::printable("a\nb\x1b[2J") == "a\\x0ab\\x1b[2J");
  CHECK(glrelay::os::printable("abcdef", 3) == "abc...");
}
