#include "cli/web/web.h"

#include <unistd.h>

#include <climits>

#include "os/printable.h"
#include "os/process.h"
#include "os/variables.h"

namespace glrelay::cli {
namespace {

std::string host_name() {
  std::array<char, HOST_NAME_MAX + 1> name{};
  gethostname(name.data(), name.size() - 1);
  return os::printable(name.data());
}

void tell_where(const PageOptions& page, const Desktop& desktop) {
  const std::string& host = page.address.host;
  const std::string port = std::to_string(desktop.port());
  std::string text = "glrelay: open " + std::string(page.certificate.empty() ? "http://" : "https://") +
                     (host == "0.0.0.0" || host == "[::]" ? host_name() : host) + ":" + port + "/" +
                     desktop.secret() + "/\n";
  if (page.address.is_local()) {
    const std::string user = os::printable(os::variable("USER"));
    text += "glrelay: on another machine, first run: ssh -N -L " + port + ":" + host + ":" + port + " " +
            (user.empty() ? "" : user + "@") + host_name() + "\n";
  }
  std::fputs(text.c_str(), stderr);
}

}  // namespace

int web(const PageOptions& page, const RunOptions& options) {
  // That says why it cannot be run.
  if (!os::can_find_program(options.program[0])) return run(options);
  std::optional<Desktop> desktop(std::in_place, page);
  desktop->enter();
  RunOptions on_desktop = options;
  on_desktop.before_program = [&] { tell_where(page, *desktop); };
  const int status = run_to_end(on_desktop);
  desktop.reset();
  return end_as(status);
}

}  // namespace glrelay::cli
