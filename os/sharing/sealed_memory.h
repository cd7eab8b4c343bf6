// A file in memory whose size nobody can change. A process can map it and hand it on without trusting the
// others that have it: they can change its bytes, but no access to it can fail.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "os/descriptor.h"

namespace glrelay::os {

// No descriptor if the system does not allow one.
Descriptor make_sealed_file(size_t size);
bool is_sealed_file(const Descriptor& file, size_t size);
// The memory that it takes now, whoever has it mapped.
uint64_t bytes_in_use(const Descriptor& file);
// Makes it all zeros, which take no memory, also for those that keep it.
void empty_file(const Descriptor& file, size_t size);

// The child of a fork does not get the mapping. Empty unless the file is sealed and has this size.
std::span<std::byte> map_sealed_file(const Descriptor& file, size_t size);

}  // namespace glrelay::os
