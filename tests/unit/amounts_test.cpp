#include "os/amounts.h"

#include "tests/harness/catch.h"

using namespace glrelay::os;

TEST_CASE("a size is decimal, may have a fraction, and takes a short or a long unit") {
  CHECK(parse_size("1.5GiB") == uint64_t{3} << 29);
  CHECK(parse_size("64G") == uint64_t{64} << 30);
  CHECK(parse_size("010GiB") == uint64_t{10} << 30);
  CHECK(parse_size("512 mb") == uint64_t{512} << 20);
  CHECK(parse_size("4096") == 4096);
}

TEST_CASE("what is not a size is not read as one") {
  for (const char* text :
       {"", "G", "-1G", "0x10M", "1,5G", "1.5.2G", "1e3", "nan", "infG", "2Gx", "99999999999T"})
    CHECK_FALSE(parse_size(text));
}

TEST_CASE("a rate may be a fraction, and survives being written down") {
  CHECK(parse_rate("30000/1001") == 30000.0 / 1001);
  CHECK(parse_rate(rate_text(30000.0 / 1001)) == 30000.0 / 1001);
  CHECK(parse_rate("060") == 60);
  for (const char* text : {"", "0", "1/0", "-30", "nan", "30/", "30fps"}) CHECK_FALSE(parse_rate(text));
}
