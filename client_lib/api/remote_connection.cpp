#include "client_lib/api/remote_connection.h"

#include "client_lib/api/environment.h"
#include "client_lib/gl/entry_points.h"
#include "client_lib/link/channel/channel.h"
#include "client_lib/link/guest/calls.h"

namespace glrelay::client {
namespace {

LinkOptions prepared(LinkOptions link) try {
  guest::hold_signals_during_calls();
  link.sync = sync_mode();
  link.samples_error = samples_error();
  if (link.recording.next_file) link.recording_mode = recording_mode();
  link.failover = failover_options(link.recording_mode);
  if (!link.options.frames_out.empty())
    link.save_frame = open_frames_out(link.options.frames_out, replaces_frames());
  return link;
} catch (const std::runtime_error& error) {
  throw Error(error.what());
}

// Servers on one host come and go with other ports and sockets.
std::string cache_host(const std::string& address) {
  return address.starts_with("unix:") ? "" : address.substr(0, address.rfind(':'));
}

}  // namespace

RemoteConnection::RemoteConnection(const LinkOptions& options)
    : options_(prepared(options)),
      facts_(std::make_shared<Facts>(cache_folder(), cache_host(options.options.server))),
      links_{Link::open(options_)} {}

}  // namespace glrelay::client

namespace glrelay {

std::shared_ptr<Connection> connect(const Options& options, const Credentials& credentials) {
  return std::make_shared<client::RemoteConnection>(
      client::LinkOptions{options, credentials, client::map_counters(), client::recording_output()});
}

void check_server(const Options& options, const Credentials& credentials) {
  const auto counters = client::map_counters();
  const client::Channel probe({options.server, credentials}, *counters, client::hello_message(true), {});
}

void* proc_address(const char* name) { return client::find_entry_point(name); }

}  // namespace glrelay
