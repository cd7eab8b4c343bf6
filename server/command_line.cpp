#include "server/command_line.h"

#include "server/parse_flags.h"

namespace glrelay::server {

Settings read_command_line(int argc, char** argv) {
  Settings settings;
  std::string listen = "127.0.0.1:7421";
  CLI::App app("Renders for glrelay clients, each in a worker process of its own.", "glrelay serve");
  app.option_defaults()->always_capture_default();
  app.add_option("--listen", listen, "host:port or unix:PATH; port 0 takes a free one")
      ->type_name("ADDR")
      ->check(kIsAddress);
  app.add_option("--backend", settings.backend, "auto takes EGL, with a GPU if there is one, and else OSMesa")
      ->check(CLI::IsMember({"auto", "osmesa", "egl"}));
  app.add_flag("--private", settings.is_private)->group("");
  parse_flags(app, argc, argv);
  settings.listen = proto::Address::parse(listen);
  return settings;
}

}  // namespace glrelay::server
