#include <algorithm>
#include <cstring>
#include <future>
#include <random>

#include "os/pages.h"
#include "os/sharing/message_ring.h"
#include "tests/harness/catch.h"

using glrelay::os::MessageRing;

namespace {

size_t next_size(std::mt19937& random) {
  const size_t size = random() % (size_t{1} << random() % 24);
  return std::min(size, MessageRing::kLargestMessage);
}

}  // namespace

TEST_CASE("messages of any size cross a ring whole and in order, however the two ends keep pace") {
  constexpr uint32_t kCount = 1500;
  const unsigned seed = GENERATE(1, 2);
  const glrelay::os::Pages memory(sizeof(MessageRing));
  auto& ring = *reinterpret_cast<MessageRing*>(memory.data());
  const std::future<void> writer = std::async(std::launch::async, [&] {
    std::mt19937 random(seed);
    for (uint32_t number = 0; number < kCount && !ring.is_closed(); ++number) {
      const size_t size = next_size(random);
      void* place = nullptr;
      while (place == nullptr && !ring.is_closed()) place = ring.reserve(size);
      if (place != nullptr)
        std::memset(place, static_cast<int>(number), size), ring.send(number, number % 3 == 0);
    }
    ring.close();
  });
  std::mt19937 random(seed);
  uint32_t whole = 0;
  for (bool is_last_try = false; !is_last_try;) {
    is_last_try = ring.is_closed();
    for (; const auto message = ring.receive(); ++whole) {
      const std::vector expected(next_size(random), static_cast<std::byte>(whole));
      if (message->kind != whole || message->bytes.size() != expected.size() ||
          (!expected.empty() && std::memcmp(message->bytes.data(), expected.data(), expected.size()) != 0))
        whole = 2 * kCount, ring.close();
    }
  }
  CHECK(whole == kCount);
}
