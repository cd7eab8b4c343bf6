#include <fmt/format.h>
#include <openssl/evp.h>

#include "os/html.h"
#include "pixels/png/png_file.h"
#include "proto/driver_text.h"
#include "server/settings/units.h"
#include "server/watching/pages.h"

namespace glrelay::server {
namespace {

constexpr const char* kHead = R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="refresh" content="2">
<title>glrelay</title>
<link rel="icon" href="data:,">
<style>
:root { color-scheme: light dark; --faint: #6b7280; --line: #8884; }
body { font: 15px/1.4 system-ui, sans-serif; max-width: 64rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; margin: 0; }
h1 span { font-size: .8rem; color: white; background: #15803d; border-radius: 1em; padding: .2em .8em; vertical-align: middle; }
h1 span.closed { background: #b45309; }
p, small, th { color: var(--faint); }
main { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th { font-size: .8rem; font-weight: 600; }
th, td { padding: .5rem .75rem; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap; }
tr > :first-child { padding-left: 0; width: 160px; text-align: left; }
tr > :nth-child(2) { text-align: left; white-space: normal; overflow-wrap: anywhere; min-width: 10rem; }
small { display: block; }
figure { margin: 0; width: 160px; height: 100px; display: flex; align-items: center; justify-content: center; background: var(--line); border-radius: 4px; }
img { max-width: 160px; max-height: 100px; }
</style>
)";

using os::html_text;

std::string picture(const Preview& preview) {
  if (preview.pixels.empty()) return "<small>no picture yet</small>";
  const std::string file =
      pixels::encode_png({preview.pixels.data(), preview.width, preview.height, preview.width});
  std::vector<unsigned char> base64(file.size() / 3 * 4 + 8);
  EVP_EncodeBlock(base64.data(), reinterpret_cast<const unsigned char*>(file.data()),
                  static_cast<int>(file.size()));
  return fmt::format(R"(<img alt="Its latest frame" src="data:image/png;base64,{}">)",
                     reinterpret_cast<const char*>(base64.data()));
}

std::string task_of(const v1::ClientStatus& status) {
  if (status.task().empty()) return "";
  return fmt::format(R"(<br>{0}<br><progress value="{1}" max="{2}"></progress> {1} of {2})",
                     html_text(status.task()), status.frames(), status.task_frames());
}

std::string row(const ClientView& client, bool names_renderer) {
  const v1::ClientStatus& status = client.status;
  return fmt::format(
      "<tr><td><figure>{}</figure><td><b>{}</b>{}<small>client {}{}, "
      "{}</small><small>{}</small><td>{:.1f}<td>{}<td>{}<td>{}<td>{}<td>{}\n",
      picture(client.preview), html_text(status.program()), task_of(status), status.id(),
      status.tenant().empty() ? "" : " of " + html_text(status.tenant()),
      status.connected() ? html_text(status.peer()) : "reconnecting",
      names_renderer ? html_text(status.renderer()) : "", status.frames_per_second(), status.frames(),
      size_text(status.bytes_received()), size_text(status.bytes_sent()), size_text(status.memory_bytes()),
      time_text(status.seconds()));
}

}  // namespace

std::string status_page(const ServerView& view) {
  const v1::StatusReport& report = view.report;
  const char* state = report.draining()                             ? "draining"
                      : view.clients.size() >= report.max_clients() ? "full"
                                                                    : nullptr;
  std::string page = kHead;
  page += fmt::format(
      "<h1>glrelay <span{}>{}</span></h1>\n<p>{} of {} clients · {} back end · up {} · version {} · <a "
      "href=\"metrics\">metrics</a>\n",
      state != nullptr ? R"( class="closed")" : "", state != nullptr ? state : "serving", view.clients.size(),
      report.max_clients(), html_text(report.backend()), time_text(report.uptime_seconds()),
      html_text(report.version()));
  for (const v1::Driver& driver : report.drivers()) {
    page += fmt::format("<br>{}{}\n", html_text(proto::renderer_text(driver)),
                        driver.leaves_gpu_idle() ? " <b>although the machine has a GPU</b>" : "");
  }
  if (view.clients.empty()) return page + "<p>No client is connected.\n";
  page +=
      "<main><table>\n<tr><th>Picture<th>Program<th>Frames/s<th>Frames<th>Received<th>Sent<th>Memory<th>Time\n";
  for (const ClientView& client : view.clients) page += row(client, report.drivers_size() > 1);
  return page + "</table></main>\n";
}

}  // namespace glrelay::server
