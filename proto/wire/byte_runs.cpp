#include "proto/wire/byte_runs.h"

namespace glrelay::proto {
namespace {

size_t next_difference(Bytes now, const std::byte* twin, size_t at) {
  for (const size_t step : {size_t{1024}, size_t{8}}) {
    while (now.size() - at >= step && std::memcmp(now.data() + at, twin + at, step) == 0) at += step;
  }
  while (at < now.size() && now[at] == twin[at]) ++at;
  return at;
}

size_t end_of_run(Bytes now, const std::byte* twin, size_t at, size_t max_gap) {
  if (max_gap >= 16) {
    while (now.size() - at >= 16 && std::memcmp(now.data() + at, twin + at, 16) != 0) at += 16;
  }
  size_t end = at;
  for (; at < now.size() && at - end <= max_gap; ++at) {
    if (now[at] != twin[at]) end = at + 1;
  }
  return end;
}

}  // namespace

void add_changes(RunWriter& out, Bytes now, std::byte* twin, uint64_t base, size_t max_gap) {
  for (size_t start = next_difference(now, twin, 0); start < now.size();) {
    const size_t end = end_of_run(now, twin, start + 1, max_gap);
    std::memcpy(twin + start, now.data() + start, end - start);
    out.add(base + start, {twin + start, end - start});
    start = next_difference(now, twin, end);
  }
}

}  // namespace glrelay::proto
