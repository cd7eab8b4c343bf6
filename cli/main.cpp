// The `glrelay` command.
#include <unistd.h>

#include "cli/doctor/doctor.h"
#include "cli/render/dump.h"
#include "cli/render/render.h"
#include "cli/run/run.h"
#include "cli/status.h"
#include "proto/protocol.h"
#include "server/launch/private_server.h"
#include "server/settings/parse_flags.h"

namespace glrelay::cli {
namespace {

// The server is a program of its own, so that a client needs neither its libraries nor the time to load them.
[[noreturn]] void become_server(char** arguments) {
  const std::string program = server::server_program();
  arguments[0] = const_cast<char*>("glrelay serve");
  execv(program.c_str(), arguments);
  throw std::system_error(errno, std::generic_category(), "cannot run " + program);
}

void add_server(CLI::App& command, ServerChoice& choice, const char* otherwise) {
  command
      .add_option("--server", choice.address, std::string("host:port or unix:PATH; without it, ") + otherwise)
      ->type_name("ADDR")
      ->envname("GLRELAY_SERVER")
      ->check(server::kIsAddress);
  for (const CredentialFlag& each : kCredentialFlags) {
    command.add_option(each.flag, choice.credentials.*each.member, each.help)
        ->type_name(each.type)
        ->envname(each.variable)
        ->group("Access");
  }
}

// For a type with a parse() of its own.
template <class T>
void add_parsed(CLI::App& command, const char* name, T& value, const char* type, const char* help) {
  const auto parse = [name, &value](const std::string& text) {
    try {
      value = T::parse(text);
    } catch (const std::invalid_argument& error) {
      throw CLI::ValidationError(name, error.what());
    }
  };
  command.add_option_function<std::string>(name, parse, help)->type_name(type);
}

CLI::Option* add_rate(CLI::App& command, double& rate, const char* help) {
  const CLI::Validator is_rate(
      [](const std::string& text) {
        const double value = std::strtod(text.c_str(), nullptr);
        return value >= 0.01 && value <= 1000 ? "" : "give a number from 0.01 to 1000";
      },
      "");
  return command.add_option("--fps", rate, help)->type_name("N")->check(is_rate);
}

void add_program(CLI::App& command, RunOptions& options) {
  command.add_option("program", options.program, "The program and its arguments, after --")
      ->type_name("")
      ->required();
}

void add_failover(CLI::App& run, RunOptions& options) {
  client::FailoverOptions& failover = options.failover;
  if (const char* folder = std::getenv("TMPDIR"); folder != nullptr && *folder != '\0')
    failover.folder = folder;
  run.add_flag("--failover", options.fails_over,
               "Keep a journal, and move to another server at the address if this one dies or drains")
      ->envname("GLRELAY_FAILOVER")
      ->group("Failover");
  server::add_size(run, "--journal-size", failover.journal_bytes, 1 << 10, uint64_t{1} << 50,
                   "Past this, the program can no longer move")
      ->envname("GLRELAY_JOURNAL_SIZE")
      ->group("Failover");
  run.add_option("--journal-dir", failover.folder, "Where the journal is kept; without it, TMPDIR or /var/tmp")
      ->type_name("DIR")
      ->envname("GLRELAY_JOURNAL_DIR")
      ->group("Failover");
  run.add_option("--failover-time", failover.seconds, "How long to wait for another server")
      ->type_name("SECONDS")
      ->capture_default_str()
      ->check(CLI::Range(1, 1000000).description(""))
      ->envname("GLRELAY_FAILOVER_TIME")
      ->group("Failover");
}

CLI::App* add_record(CLI::App& app, RunOptions& options) {
  CLI::App* record = app.add_subcommand("record", "Record a program's OpenGL without drawing it");
  record->add_option("file", options.record, "The recording, for render and dump")
      ->type_name("FILE")
      ->required();
  add_rate(*record, options.frames_per_second, "Pace the program's swaps to this many a second");
  add_server(*record, options.server, "a private server is started");
  record->add_option("--stats", options.stats, "Write frames, bytes and round trips as JSON")
      ->type_name("FILE")
      ->envname("GLRELAY_STATS");
  add_program(*record, options);
  return record;
}

CLI::App* add_render(CLI::App& app, RenderOptions& options) {
  CLI::App* render = app.add_subcommand("render", "Replay a recording to PNG files, a film or a raw stream");
  render->add_option("file", options.file, "The recording")->type_name("FILE")->required();
  render
      ->add_option("--out", options.out,
                   "For frame-000000.png and so on, of which those that exist are skipped; - for a raw stream")
      ->type_name("DIR");
  CLI::Option* video =
      render->add_option("--video", options.video, "Make a film, with ffmpeg")->type_name("FILE.mp4");
  add_rate(*render, options.frames_per_second,
           "The film's frames a second; without it, the recorded rate or 60")
      ->needs(video);
  render->callback([&options] {
    if (options.out.empty() && options.video.empty()) throw CLI::RequiredError("--out or --video");
  });
  add_parsed(*render, "--frames", options.frames, "A-B", "Only these, counting from 0");
  add_parsed(*render, "--shard", options.shard, "I/N", "Only part I of N equal parts of them, counting from 0");
  add_server(*render, options.server, "a private server is started");
  return render;
}

CLI::App* add_run(CLI::App& app, RunOptions& options) {
  CLI::App* run = app.add_subcommand("run", "Run a program with its OpenGL rendered by a server");
  add_server(*run, options.server, "a private server is started");
  run->add_option("--codec", options.codec,
                  "auto is exact while the link keeps up, and JPEG for what moves when it does not")
      ->envname("GLRELAY_CODEC")
      ->check(CLI::IsMember({"auto", "lossless", "jpeg"}));
  run->add_option("--errors", options.errors, "deferred lets glGetError report late instead of waiting")
      ->envname("GLRELAY_ERRORS")
      ->check(CLI::IsMember({"exact", "deferred"}));
  run->add_option("--sync", options.sync,
                  "exact waits for glFinish, fences and multiplied matrices even across a far link")
      ->envname("GLRELAY_SYNC")
      ->check(CLI::IsMember({"auto", "exact", "far"}).description("{auto,exact}"));
  run->add_option("--stats", options.stats, "Write frames, bytes and round trips as JSON")
      ->type_name("FILE")
      ->envname("GLRELAY_STATS");
  run->add_option("--frames-out", options.frames_out, "Save every frame, from frame-000000.png on")
      ->type_name("DIR")
      ->envname("GLRELAY_FRAMES_OUT");
  run->add_option("--record", options.record, "Record the calls, for render and dump")
      ->type_name("FILE")
      ->envname("GLRELAY_RECORD");
  add_failover(*run, options);
  add_program(*run, options);
  run->positionals_at_end();
  return run;
}

CLI::App* add_doctor(CLI::App& app, ServerChoice& server) {
  CLI::App* doctor =
      app.add_subcommand("doctor", "Say what this machine or a server renders with, and whether it works");
  add_server(*doctor, server, "this machine is examined");
  doctor
      ->add_option_function<std::string>(
          "--device", [](const std::string& device) { setenv("GLRELAY_DEVICE", device.c_str(), 1); },
          "On this machine: a GPU's number, or software")
      ->type_name("N|software")
      ->check(server::kIsDevice)
      ->excludes("--server");
  return doctor;
}

int dispatch(int argc, char** argv) {
  if (argc > 1 && std::string_view(argv[1]) == "serve") become_server(argv + 1);
  CLI::App app("OpenGL over the network.", "glrelay");
  app.set_version_flag("--version",
                       "glrelay " GLRELAY_VERSION " (protocol " + std::to_string(proto::kVersion) + ")");
  app.require_subcommand(1);
  RunOptions run_options;
  const CLI::App* run_command = add_run(app, run_options);
  const CLI::App* record_command = add_record(app, run_options);
  app.add_subcommand("serve", "Render for clients");
  RenderOptions render_options;
  const CLI::App* render_command = add_render(app, render_options);
  bool json = false;
  std::string dumped;
  CLI::App* dump_command = app.add_subcommand("dump", "Print a recording's calls");
  dump_command->add_option("file", dumped, "The recording")->type_name("FILE")->required();
  dump_command->add_flag("--json", json, "One JSON object a line");
  bool summary = false;
  dump_command->add_flag("--summary", summary, "Only the program, the driver, the frames and their sizes");
  ServerChoice asked{"127.0.0.1:7421", {}};
  CLI::App* status_command = app.add_subcommand("status", "List a server's clients");
  add_server(*status_command, asked, "127.0.0.1:7421");
  status_command->add_flag("--json", json, "As JSON");
  ServerChoice examined;
  CLI::App* doctor_command = add_doctor(app, examined);

  // What follows "--" is the program's, to the letter.
  char** rest = std::find_if(argv, argv + argc, [](std::string_view argument) { return argument == "--"; });
  const bool has_program =
      rest + 1 < argv + argc && (std::string_view(argv[1]) == "run" || std::string_view(argv[1]) == "record");
  server::parse_flags(app, has_program ? static_cast<int>(rest - argv) + 2 : argc, argv);
  if (has_program) {
    run_options.program.pop_back();
    if (!run_options.program.empty()) run_options.program.emplace_back("--");
    run_options.program.insert(run_options.program.end(), rest + 1, argv + argc);
  }
  run_options.is_undrawn = record_command->parsed();
  if (*run_command || *record_command) return run(run_options);
  if (*doctor_command) return doctor(examined.address, examined.credentials);
  if (*render_command) render(render_options);
  if (*dump_command) (summary ? summarize : dump)(dumped, json);
  if (*status_command) print_status(asked, json);
  return 0;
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
