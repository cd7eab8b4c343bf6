// `--server ssh://HOST`: a private server on the other host, and what stands in for it here. If the connection
// breaks, the server waits, and the near end logs in again. The sessions then resume by themselves.
#pragma once

#include <filesystem>

#include "cli/ssh/destination.h"

namespace glrelay::cli {

// Here. It behaves as a private server does.
int stand_in_for_server(const Destination& destination, const std::filesystem::path& socket);

struct ServerRequest {
  std::string backend;
  std::string device;
  // In seconds.
  std::string resume_time;
  // The greeting of an earlier login, whose server may still be waiting; or empty.
  std::string folder;
};

// There.
int serve_other_host(const ServerRequest& request);

}  // namespace glrelay::cli
