#include "client_lib/session/counters.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "proto/command_table.h"
#include "proto/printable.h"

namespace glrelay::client {
namespace {

std::string cause_name(uint32_t opcode) {
  if (opcode == kCauseCreateContext) return "(creating a context)";
  const proto::CommandInfo* command = proto::find_command(opcode);
  return command != nullptr ? std::string("gl") + command->name : "(waiting for a frame)";
}

[[noreturn]] void fail(const std::string& what, const std::string& path) {
  throw std::system_error(errno, std::generic_category(), what + " " + proto::printable(path));
}

}  // namespace

std::shared_ptr<Counters> map_counters(const std::string& path) {
  const int file = path.empty() ? -1 : open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (!path.empty() && file < 0) fail("cannot open", path);
  void* memory = MAP_FAILED;
  if (file < 0 || ftruncate(file, sizeof(Counters)) == 0) {
    memory = mmap(nullptr, sizeof(Counters), PROT_READ | PROT_WRITE,
                  file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);
  }
  if (file >= 0) close(file);
  if (memory == MAP_FAILED) fail("cannot map", path);
  return {static_cast<Counters*>(memory), [](Counters* counters) { munmap(counters, sizeof(Counters)); }};
}

void write_stats(const Counters& counters, const std::string& path) {
  nlohmann::ordered_json calls = nlohmann::ordered_json::object();
  for (uint32_t opcode = 0; opcode < counters.round_trips_by_opcode.size(); ++opcode) {
    if (const uint32_t count = counters.round_trips_by_opcode[opcode]) calls[cause_name(opcode)] = count;
  }
  const nlohmann::ordered_json stats = {{"frames", counters.frames.load()},
                                        {"bytes_sent", counters.bytes_sent.load()},
                                        {"bytes_received", counters.bytes_received.load()},
                                        {"round_trips", counters.round_trips.load()},
                                        {"round_trips_by_call", calls}};
  std::ofstream file(path);
  if (!(file << stats.dump(2) << std::endl)) fail("cannot write", path);
}

}  // namespace glrelay::client
