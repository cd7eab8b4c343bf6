// The `glrelay` command.
#include <unistd.h>

#include "cli/compare/compare.h"
#include "cli/doctor/doctor.h"
#include "cli/flags/hints.h"
#include "cli/flags/version.h"
#include "cli/fuzz.h"
#include "cli/render/dump.h"
#include "cli/render/render.h"
#include "cli/render/trim.h"
#include "cli/run/run.h"
#include "cli/ssh/ends.h"
#include "cli/ssh/ssh.h"
#include "cli/status.h"
#include "cli/web/web.h"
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

const CLI::Validator kIsAddressOrSsh(
    [](const std::string& text) -> std::string {
      try {
        return proto::is_ssh_address(text) ? Destination::parse(text), "" : server::kIsAddress(text);
      } catch (const std::invalid_argument& error) {
        return error.what();
      }
    },
    "");

void add_credentials(CLI::App& command, Credentials& credentials) {
  for (const CredentialFlag& each : kCredentialFlags) {
    command.add_option(each.flag, credentials.*each.member, each.help)
        ->type_name(each.type)
        ->envname(each.variable)
        ->group("Access");
  }
}

void add_server(CLI::App& command, ServerChoice& choice, const char* otherwise, bool may_start = true) {
  const std::string forms =
      may_start ? "host[:port], unix:PATH or ssh://[user@]host[:port]" : "host[:port] or unix:PATH";
  command.add_option("--server", choice.address, forms + "; without it, " + otherwise)
      ->type_name("ADDR")
      ->envname("GLRELAY_SERVER")
      ->check(may_start ? kIsAddressOrSsh : server::kIsAddress);
  add_credentials(command, choice.credentials);
}

// For a type with a parse() of its own.
template <class T>
CLI::Option* add_parsed(CLI::App& command, const char* name, T& value, const char* type, const char* help) {
  const auto parse = [name, &value](const std::string& text) {
    try {
      value = T::parse(text);
    } catch (const std::invalid_argument& error) {
      throw CLI::ValidationError(name, error.what());
    }
  };
  return command.add_option_function<std::string>(name, parse, help)->type_name(type);
}

CLI::Option* add_rate(CLI::App& command, double& rate, const char* help) {
  const auto parse = [&rate](const std::string& text) {
    rate = os::parse_rate(text).value_or(0);
    if (rate == 0) throw CLI::ValidationError("--fps", std::string("give ") + os::kRateForms);
  };
  return command.add_option_function<std::string>("--fps", parse, help)->type_name("N");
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
      ->transform(server::is_count(1, 1000000))
      ->envname("GLRELAY_FAILOVER_TIME")
      ->group("Failover");
}

void add_record(CLI::App& command, RunOptions& options) {
  command.add_option("file", options.record, "The recording, for render and dump")
      ->type_name("FILE")
      ->required();
  add_rate(command, options.frames_per_second, "Pace the program's swaps to this many a second");
  command
      .add_flag("--blank-reads", options.has_blank_reads,
                "Do not draw what the program reads either, if it only saves that")
      ->envname("GLRELAY_BLANK_READS");
  add_server(command, options.server, "a private server is started");
  command.add_option("--stats", options.stats, "Write frames, bytes and round trips as JSON")
      ->type_name("FILE")
      ->envname("GLRELAY_STATS");
  add_program(command, options);
}

// Returns the option --frames.
CLI::Option* add_frame_choice(CLI::App& command, FrameChoice& choice) {
  command.add_option("file", choice.file, "The recording")->type_name("FILE")->required();
  command
      .add_option("--source", choice.source, "Which of its pictures are the frames; dump --summary lists them")
      ->type_name("ID");
  return add_parsed(command, "--frames", choice.frames, "A-B", "Only these, counting from 0");
}

void add_compare(CLI::App& command, CompareOptions& options) {
  add_frame_choice(command, options);
  add_server(command, options.server, "a private server is started");
  command.add_option("--against", options.against, "The second server, which gets the same credentials")
      ->type_name("ADDR")
      ->required()
      ->check(kIsAddressOrSsh);
  command.add_option("--out", options.out, "For index.html and its pictures")->type_name("DIR")->required();
}

void add_render(CLI::App& command, RenderOptions& options) {
  add_frame_choice(command, options);
  command
      .add_option("--out", options.out,
                  "For frame-000000.png and so on, of which those that exist are skipped; - for a raw stream")
      ->type_name("DIR");
  command.add_flag("--replace", options.replaces, "Delete the frames that are in the folder")->needs("--out");
  CLI::Option* video =
      command.add_option("--video", options.video, "Make a film, with ffmpeg")->type_name("FILE.mp4");
  add_rate(command, options.frames_per_second,
           "The film's frames a second; without it, the recorded rate or 60")
      ->needs(video);
  command.callback([&options] {
    if (options.out.empty() && options.video.empty()) throw CLI::RequiredError("--out or --video");
    if (options.jobs != 0 && options.out == "-")
      throw CLI::ValidationError("--jobs", "a stream has one order; give --out a folder");
  });
  command
      .add_option("--jobs", options.jobs,
                  "Render this many parts side by side, and try one again if its server goes")
      ->type_name("N")
      ->transform(server::is_count(1, 1024));
  add_parsed(command, "--shard", options.shard, "I/N", "Only part I of N equal parts of them, counting from 0");
  add_server(command, options.server, "a private server is started");
}

void add_relaying(CLI::App& command, RunOptions& options) {
  command
      .add_option("--codec", options.codec,
                  "auto is exact while the link keeps up, and video for what moves when it does not")
      ->envname("GLRELAY_CODEC")
      ->check(CLI::IsMember({"auto", "lossless", "jpeg", "video"}));
  command.add_option("--errors", options.errors, "deferred lets glGetError report late instead of waiting")
      ->envname("GLRELAY_ERRORS")
      ->check(CLI::IsMember({"exact", "deferred"}));
  command
      .add_option("--sync", options.sync,
                  "exact waits for glFinish, fences and multiplied matrices even across a far link")
      ->envname("GLRELAY_SYNC")
      ->check(CLI::IsMember({"auto", "exact", "far"}).description("{auto,exact}"));
  command.add_option("--stats", options.stats, "Write frames, bytes and round trips as JSON")
      ->type_name("FILE")
      ->envname("GLRELAY_STATS");
}

void add_ssh(CLI::App& command, Destination& destination, RunOptions& options, std::string& nodes) {
  command.footer("It also takes ssh's flags, such as -p, -J, -i, -l, -o and -F.");
  command
      .add_option("--nodes", nodes,
                  "Let a cluster's other nodes connect, with TLS; auto does if the host has a scheduler")
      ->envname("GLRELAY_NODES")
      ->check(CLI::IsMember({"auto", "on", "off"}));
  add_parsed(command, "destination", destination, "[USER@]HOST[:PORT]", "Where to log in")->required();
  add_relaying(command, options);
  command
      .add_option("program", options.program, "The program and its arguments, after --; without it, a shell")
      ->type_name("");
}

void add_run(CLI::App& command, RunOptions& options) {
  add_server(command, options.server, "a private server is started");
  add_relaying(command, options);
  command.add_option("--frames-out", options.frames_out, "Save every frame, from frame-000000.png on")
      ->type_name("DIR")
      ->envname("GLRELAY_FRAMES_OUT");
  command.add_flag("--replace", options.replaces, "Delete the frames that are in that folder")
      ->envname("GLRELAY_REPLACE");
  command.add_option("--record", options.record, "Record the calls, for render and dump")
      ->type_name("FILE")
      ->envname("GLRELAY_RECORD");
  add_failover(command, options);
  add_program(command, options);
  command.positionals_at_end();
}

void add_page(CLI::App& command, PageOptions& page) {
  const auto listen = [&page](const std::string& text) {
    page.address = proto::Address::parse(text);
    if (page.address.host.empty()) throw CLI::ValidationError("--listen", "a browser needs host[:port]");
    if (!text.ends_with(":" + std::to_string(page.address.port))) page.address.port = 0;
  };
  command
      .add_option_function<std::string>("--listen", listen,
                                        "The page's host[:port]; without it, a free port of 127.0.0.1")
      ->type_name("ADDR")
      ->check(server::kIsAddress)
      ->group("Page");
  CLI::Option* certificate =
      command.add_option("--page-cert", page.certificate, "Serve it with TLS, with this certificate chain")
          ->type_name("FILE")
          ->group("Page");
  certificate->needs(command.add_option("--page-key", page.key, "The certificate's key")
                         ->type_name("FILE")
                         ->group("Page")
                         ->needs(certificate));
  command.callback([&page] {
    if (!page.address.is_local() && page.certificate.empty())
      throw CLI::ValidationError("--listen",
                                 "other hosts can reach that address, so give --page-cert and --page-key");
  });
}

void add_doctor(CLI::App& command, ServerChoice& server) {
  add_server(command, server, "this machine is examined");
  command
      .add_option_function<std::string>(
          "--device", [](const std::string& device) { setenv("GLRELAY_DEVICE", device.c_str(), 1); },
          "On this machine: a GPU's number, or software")
      ->type_name("N|software")
      ->check(server::kIsDevice)
      ->excludes("--server");
}

// No variable names the server, so that none is fuzzed by accident.
void add_fuzz(CLI::App& command, FuzzOptions& options) {
  const auto add_address = [&](const char* name, std::string& address, const char* help) {
    return command.add_option(name, address, help)->type_name("ADDR")->check(server::kIsAddress);
  };
  const auto add_number = [&](const char* name, auto& number, const char* type, uint64_t least,
                              const char* help) {
    return command.add_option(name, number, help)
        ->type_name(type)
        ->transform(server::is_count(least, UINT32_MAX));
  };
  add_address("--server", options.server.address, "The server to fuzz: host[:port] or unix:PATH")->required();
  add_address("--against", options.against, "Send the same to this one, and compare errors and answers");
  command.add_option("--out", options.out, "For the findings, as recordings")->type_name("DIR")->required();
  add_number("--seconds", options.seconds, "N", 1, "How long to search; 60 unless --inputs is given");
  add_number("--inputs", options.inputs, "N", 1, "Stop after this many");
  add_number("--seed", options.seed, "N", 0, "The same seed gives the same inputs; without it, one is picked");
  add_number("--hang-time", options.patience, "SECONDS", 1, "An input that takes longer is a hang")
      ->capture_default_str();
  command.add_option("recordings", options.recordings, "Start from these, and not from the built-in commands")
      ->type_name("FILE");
  add_credentials(command, options.server.credentials);
}

constexpr std::pair<const char*, const char*> kCommands[] = {
    {"run", "Run a program with its OpenGL rendered by a server"},
    {"ssh", "Run a program on another host, and render and show it here"},
    {"web", "Run a program on a desktop of its own, and show it in a browser"},
    {"record", "Record a program's OpenGL without drawing it"},
    {"serve", "Render for clients"},
    {"render", "Replay a recording to PNG files, a film or a raw stream"},
    {"trim", "Write a small recording of some of a recording's frames"},
    {"compare", "Replay a recording on two servers, and show where they differ"},
    {"dump", "Print a recording's calls"},
    {"status", "List a server's clients"},
    {"doctor", "Say what this machine or a server renders with, and whether it works"},
    {"fuzz", "Send a server made-up commands, and save those that crash it"}};

// What follows "--" is the program's, to the letter. With `needs_program`, the parser sees its first word.
void parse_with_program(CLI::App& app, int argc, char** argv, bool needs_program,
                        std::vector<std::string>& program) {
  char** rest = std::find_if(argv, argv + argc, [](std::string_view argument) { return argument == "--"; });
  if (rest + 1 >= argv + argc) return server::parse_flags(app, argc, argv);
  server::parse_flags(app, static_cast<int>(rest - argv) + (needs_program ? 2 : 0), argv);
  if (needs_program) program.pop_back();
  if (!program.empty()) program.emplace_back("--");
  program.insert(program.end(), rest + 1, argv + argc);
}

int dispatch(int argc, char** argv) {
  const std::string name = argc > 1 ? argv[1] : "";
  if (name == "serve") become_server(argv + 1);
  if (name == "ssh-end") return ssh_end({argv + 2, argv + argc});
  CLI::App app("OpenGL over the network.", "glrelay");
  app.set_version_flag("--version", version_line());
  app.require_subcommand(1);
  // Only the command that is named gets its flags. The parser would read and check the others' variables too.
  CLI::App* command = nullptr;
  for (const auto& [each, help] : kCommands) {
    if (CLI::App* added = app.add_subcommand(each, help); name == each) command = added;
  }
  const auto parse = [&] { server::parse_flags(app, argc, argv); };
  const std::span<char* const> words(argv + 1, argc - 1);
  if (command == nullptr) return check_command(app, words), parse(), 2;

  if (name == "run" || name == "record" || name == "web") {
    RunOptions options;
    PageOptions page;
    if (name == "web") add_page(*command, page);
    options.is_undrawn = name == "record";
    (options.is_undrawn ? add_record : add_run)(*command, options);
    check_program(*command, words.subspan(1), options.is_undrawn ? 1 : 0);
    parse_with_program(app, argc, argv, true, options.program);
    return name == "web" ? web(page, options) : run(options);
  }
  if (name == "ssh") {
    RunOptions options;
    Destination destination;
    std::string nodes = "auto";
    add_ssh(*command, destination, options, nodes);
    std::vector<char*> own(argv + 2, argv + argc);
    std::vector<std::string> flags;
    try {
      flags = take_ssh_flags(own, [&](const std::string& word) { return own_flag_length(*command, word); });
    } catch (const std::invalid_argument& error) {
      server::exit_with_usage(error.what());
    }
    check_program(*command, own, 1);
    own.insert(own.begin(), argv, argv + 2);
    parse_with_program(app, static_cast<int>(own.size()), own.data(), false, options.program);
    destination.flags = flags;
    return ssh(destination, options, nodes);
  }
  if (name == "render") {
    RenderOptions options;
    add_render(*command, options);
    return parse(), render(options);
  }
  if (name == "trim") {
    FrameChoice choice;
    std::string out;
    add_frame_choice(*command, choice)->required();
    command->add_option("--out", out, "The new recording")->type_name("FILE")->required();
    return parse(), trim(choice, out);
  }
  if (name == "compare") {
    CompareOptions options;
    add_compare(*command, options);
    return parse(), compare(options);
  }
  if (name == "doctor") {
    ServerChoice examined;
    add_doctor(*command, examined);
    return parse(), doctor(examined.address, examined.credentials);
  }
  if (name == "fuzz") {
    FuzzOptions options;
    add_fuzz(*command, options);
    return parse(), fuzz_server(options);
  }
  bool json = false;
  if (name == "status") {
    ServerChoice asked{"127.0.0.1:7421", {}};
    add_server(*command, asked, "127.0.0.1:7421", false);
    command->add_flag("--json", json, "As JSON");
    return parse(), print_status(asked, json), 0;
  }
  FrameChoice choice;
  bool summary = false;
  add_frame_choice(*command, choice);
  command->add_flag("--json", json, "One JSON object a line");
  command->add_flag("--summary", summary, "Only the program, the driver, the frames and their sources")
      ->excludes("--frames", "--source");
  return parse(), summary ? summarize(choice.file, json) : dump(choice, json), 0;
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
