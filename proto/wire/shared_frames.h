// The memory in which a worker's frames reach a client on the same machine. docs/protocol.md has the rules.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace glrelay::proto {

// It takes memory only where it is written. There is room for four frames of 7680x4320.
inline constexpr size_t kSharedBytes = size_t{512} << 20;

// A connection to the server's Unix socket that starts with this byte and a ticket is answered with the file.
// Neither HTTP/2 nor TLS starts so.
inline constexpr char kTicketFollows = 'M';
inline constexpr size_t kTicketBytes = 32;

// A frame starts at a multiple of this, and so many bytes before it belong to it too.
inline constexpr size_t kSharedFrameMargin = 4096;

// How often the frame has been sent and not yet given back. Only the worker reads it, and the client counts it
// down.
inline std::atomic_ref<uint32_t> loans_of(std::byte* frame) {
  return std::atomic_ref(*reinterpret_cast<uint32_t*>(frame - kSharedFrameMargin));
}

}  // namespace glrelay::proto
