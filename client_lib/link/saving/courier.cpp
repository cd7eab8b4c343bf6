#include "client_lib/link/saving/courier.h"

#include <sys/stat.h>

#include <stdexcept>

#include "os/local_sockets.h"
#include "os/message_socket.h"
#include "os/printable.h"
#include "os/random.h"
#include "os/variables.h"
#include "proto/wire/reader.h"

namespace glrelay::client {
namespace {

std::string folder_variable(const char* variable) { return variable + std::string("_FOLDER"); }

std::string describe_folder(const std::string& folder) {
  struct stat status {};
  if (stat(folder.c_str(), &status) != 0 || access(folder.c_str(), W_OK) != 0) return "";
  return os::hex(status.st_dev) + os::hex(status.st_ino) + " " + folder;
}

}  // namespace

std::string courier_socket(uint64_t run) { return '\0' + ("glrelay-" + os::hex(run)); }

void publish_folder(const char* variable, const std::string& folder) {
  setenv(folder_variable(variable).c_str(), describe_folder(folder).c_str(), 1);
}

bool needs_courier(const char* variable, const std::string& folder) {
  const std::string published = os::variable(folder_variable(variable).c_str());
  return !published.empty() && published.substr(published.find(' ') + 1) == folder &&
         published != describe_folder(folder);
}

os::Descriptor call_courier(uint64_t run, const std::string& what) {
  os::Descriptor socket = os::connect_to(courier_socket(run));
  if (!socket)
    throw std::runtime_error(
        "this process can write neither to " + os::printable(what) +
        " nor to \"glrelay run\"; give its container that folder, or the machine's network");
  return socket;
}

std::string ask_courier(const os::Descriptor& socket, CourierMessage kind, std::string_view bytes) {
  os::MessageSocket messages(socket.get());
  const auto answer = messages.send(kind, proto::as_bytes(bytes)) ? messages.receive() : std::nullopt;
  if (!answer)
    throw std::runtime_error("\"glrelay run\" takes no files from this process, which is another user's");
  return std::string(proto::as_text(answer->bytes));
}

}  // namespace glrelay::client
