// The `glrelay` command.
#include <unistd.h>

#include "cli/private_server.h"
#include "cli/run.h"
#include "proto/protocol.h"
#include "server/parse_flags.h"

namespace glrelay::cli {
namespace {

// The server is a program of its own, so that a client needs neither its libraries nor the time to load them.
[[noreturn]] void become_server(char** arguments) {
  const std::string program = server_program();
  arguments[0] = const_cast<char*>("glrelay serve");
  execv(program.c_str(), arguments);
  throw std::system_error(errno, std::generic_category(), "cannot run " + program);
}

CLI::App* add_run(CLI::App& app, RunOptions& options) {
  CLI::App* run = app.add_subcommand("run", "Run a program with its OpenGL rendered by a server");
  run->add_option("--server", options.server, "host:port or unix:PATH; without it, a private server is started")
      ->type_name("ADDR")
      ->envname("GLRELAY_SERVER")
      ->check(server::kIsAddress);
  run->add_option("--codec", options.codec,
                  "auto is exact while the link keeps up, and JPEG for what moves when it does not")
      ->envname("GLRELAY_CODEC")
      ->check(CLI::IsMember({"auto", "lossless", "jpeg"}));
  run->add_option("--errors", options.errors, "deferred lets glGetError report late instead of waiting")
      ->envname("GLRELAY_ERRORS")
      ->check(CLI::IsMember({"exact", "deferred"}));
  run->add_option("--stats", options.stats, "Write frames, bytes and round trips as JSON")
      ->type_name("FILE")
      ->envname("GLRELAY_STATS");
  run->add_option("--frames-out", options.frames_out, "Save every frame, from frame-000000.png on")
      ->type_name("DIR")
      ->envname("GLRELAY_FRAMES_OUT");
  run->add_option("program", options.program, "The program and its arguments, after --")
      ->type_name("")
      ->required();
  run->positionals_at_end();
  return run;
}

int dispatch(int argc, char** argv) {
  if (argc > 1 && std::string_view(argv[1]) == "serve") become_server(argv + 1);
  CLI::App app("OpenGL over the network.", "glrelay");
  app.set_version_flag("--version",
                       "glrelay " GLRELAY_VERSION " (protocol " + std::to_string(proto::kVersion) + ")");
  app.require_subcommand(1);
  RunOptions run_options;
  add_run(app, run_options);
  app.add_subcommand("serve", "Render for clients");

  // What follows "--" is the program's, to the letter.
  char** rest = std::find_if(argv, argv + argc, [](std::string_view argument) { return argument == "--"; });
  const bool has_program = rest + 1 < argv + argc;
  server::parse_flags(app, has_program ? static_cast<int>(rest - argv) + 2 : argc, argv);
  if (has_program) {
    run_options.program.pop_back();
    if (!run_options.program.empty()) run_options.program.emplace_back("--");
    run_options.program.insert(run_options.program.end(), rest + 1, argv + argc);
  }
  return run(run_options);
}

}  // namespace
}  // namespace glrelay::cli

int main(int argc, char** argv) {
  try {
    return glrelay::cli::dispatch(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "glrelay: %s\n", error.what());
    return 1;
  }
}
