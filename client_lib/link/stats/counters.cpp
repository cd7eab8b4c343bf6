#include "client_lib/link/stats/counters.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <bit>
#include <system_error>

#include "os/clock.h"
#include "proto/content_hash.h"

namespace glrelay::client {

void Counters::note_frame() {
  const uint64_t number = ++frames;
  for (Moment* moment :
       {&at_last_frame, std::has_single_bit(number) ? &at_stage[std::countr_zero(number)] : &at_last_frame}) {
    moment->microseconds = static_cast<uint64_t>(1e6 * os::now());
    moment->bytes_sent = bytes_sent.load();
  }
}

void Counters::note_round_trip(Cause cause) {
  ++round_trips;
  const std::string_view call = cause.call;
  const uint64_t key = proto::content_hash(call.data(), call.size(), {cause.pname}).low | 1;
  const size_t stage = std::min<size_t>(std::bit_width(frames.load()), 31);
  for (size_t i = 0; i < causes.size(); ++i) {
    CauseCounter& counter = causes[(key / 2 + i) % causes.size()];
    uint64_t found = 0;
    if (counter.key.compare_exchange_strong(found, key)) {
      call.copy(counter.call.data(), counter.call.size() - 1);
      counter.pname = cause.pname;
    } else if (found != key) {
      continue;
    }
    ++counter.by_stage[stage];
    return;
  }
}

std::shared_ptr<Counters> map_counters(int file) {
  void* memory = MAP_FAILED;
  if (file < 0 || ftruncate(file, sizeof(Counters)) == 0) {
    memory = mmap(nullptr, sizeof(Counters), PROT_READ | PROT_WRITE,
                  file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);
  }
  if (memory == MAP_FAILED) throw std::system_error(errno, std::generic_category(), "cannot map the counters");
  return {static_cast<Counters*>(memory), [](Counters* counters) { munmap(counters, sizeof(Counters)); }};
}

}  // namespace glrelay::client
