// Tells the log, once each, of the calls and paths that the sandbox denies. The filters make such a call raise
// SIGSYS, whose handler makes it fail. Landlock raises nothing, so every open is trapped too, and the handler
// makes it again. Nothing here is a defence: the filters and Landlock are.
#pragma once

#include <cstdint>
#include <string_view>

namespace glrelay::server {

// Starts a line on standard error that names a call, and perhaps a path.
inline constexpr std::string_view kDenialPrefix = "glrelay-denied ";

// The handler's own openat has this in an argument that the call does not use.
inline constexpr unsigned kMarkArgument = 4;
inline constexpr uint64_t kMark = 0x676C72656C6179;

enum class Opens { kAll, kExisting, kByBroker, kNone };

// Before any filter is loaded.
void handle_denials();
// NVIDIA's driver opens the root folder in every frame, and its CUDA part names its threads by writing to
// /proc. Neither survives a refusal. From the first call on, each gets a descriptor that gives no access to
// anything.
void open_stand_ins();
void close_stand_ins();
// What becomes of a trapped open from now on. `broker` is a socket from file_broker.h.
void set_opens(Opens opens, int broker = -1);

}  // namespace glrelay::server
