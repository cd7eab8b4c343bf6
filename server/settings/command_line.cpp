#include "server/settings/command_line.h"

#include "server/settings/parse_flags.h"
#include "server/settings/units.h"

namespace glrelay::server {
namespace {

constexpr uint64_t kMiB = 1 << 20;

void add_access(CLI::App& app, AccessFiles& access) {
  const auto add = [&](const char* name, std::string& path, const char* help) {
    // An unset shell variable must not turn a check off.
    const CLI::Validator is_named(
        [](const std::string& text) { return text.empty() ? "the file's name is empty" : ""; }, "");
    return app.add_option(name, path, help)->type_name("FILE")->check(is_named)->group("Access");
  };
  CLI::Option* cert = add("--tls-cert", access.tls_cert, "Use TLS, with this certificate chain");
  cert->needs(add("--tls-key", access.tls_key, "The certificate's key")->needs(cert));
  add("--client-ca", access.client_ca, "Admit only clients whose certificate one of these has signed")
      ->needs(cert);
  add("--token-file", access.token_file,
      "Admit only clients that have one of these tokens, one a line: TOKEN [name=NAME] [clients=N] "
      "[memory=SIZE]");
  add("--admin-token-file", access.admin_token_file,
      "Show these tokens every client in the status and the metrics");
}

void add_limits(CLI::App& app, Limits& limits) {
  const auto number = [&](const char* name, uint32_t& value, const char* type, uint32_t least, uint32_t most,
                          const char* help) {
    app.add_option(name, value, help)->type_name(type)->transform(is_count(least, most))->group("Limits");
  };
  const auto size = [&](const char* name, uint64_t& value, uint64_t least, uint64_t most, const char* help) {
    add_size(app, name, value, least, most, help)->group("Limits");
  };
  constexpr uint32_t kWeek = 7 * 24 * 3600;
  number("--max-clients", limits.clients, "N", 1, 100000, "Clients at once");
  number("--max-unauthenticated", limits.unauthenticated, "N", 1, 100000,
         "TCP connections that have no session yet");
  size("--max-message", limits.message, 2 * kMiB, proto::kMaxMessageBytes, "One message from a client");
  size("--max-memory", limits.memory, 64 * kMiB, UINT64_MAX,
       "A client's worker, with its driver; none sets no limit");
  number("--max-surface-size", limits.surface_size, "PIXELS", 1, proto::kMaxSurfaceSize,
         "Each side of a window or pbuffer");
  number("--max-contexts", limits.contexts, "N", 1, 65536, "For each client");
  number("--max-surfaces", limits.surfaces, "N", 1, 65536, "For each client");
  size("--max-queue", limits.queue, kMiB, kMiB << 12, "Kept for each client, to be sent again if it resumes");
  number("--handshake-time", limits.handshake_time, "SECONDS", 1, 3600, "For a connection's first message");
  number("--batch-time", limits.batch_time, "SECONDS", 0, kWeek, "For one batch of commands; 0 sets no limit");
  number("--silence-time", limits.silence_time, "SECONDS", 0, kWeek,
         "Before a connection that answers nothing counts as dropped; 0 sets no limit");
  number("--resume-time", limits.resume_time, "SECONDS", 0, kWeek,
         "For a client to come back after its connection drops");
  number("--drain-time", limits.drain_time, "SECONDS", 0, kWeek, "For clients to finish after SIGTERM");
}

void check_exposure(const Settings& settings) {
  const AccessFiles& access = settings.access;
  if (!access.tls_cert.empty() && !(access.token_file + access.client_ca).empty()) return;
  for (const proto::Address& address : {settings.listen, settings.http.value_or(settings.listen)}) {
    if (address.is_local()) continue;
    throw std::runtime_error(address.text() +
                             " can be reached from other hosts; add --tls-cert, --tls-key, and --token-file or "
                             "--client-ca, or else --insecure");
  }
}

}  // namespace

Settings read_command_line(int argc, char** argv) {
  Settings settings;
  std::string listen = "127.0.0.1:7421";
  std::string http;
  std::string log_format = "text";
  CLI::App app("Renders for glrelay clients, each in a sandboxed worker process of its own.", "glrelay serve");
  app.option_defaults()->always_capture_default();
  app.add_option("--listen", listen, "host, host:port or unix:PATH; port 0 takes a free one")
      ->type_name("ADDR")
      ->check(kIsAddress);
  app.add_option("--backend", settings.backend, "auto takes EGL, with a GPU if there is one, and else OSMesa")
      ->check(CLI::IsMember({"auto", "osmesa", "egl"}));
  app.add_option("--device", settings.device,
                 "A GPU's number, software, or all to spread workers over the GPUs; auto takes the first GPU "
                 "that works")
      ->type_name("N|software|all")
      ->check(kIsDevice);
  app.add_option("--http", http, "host:port for the status page, the metrics and probes")
      ->type_name("ADDR")
      ->check(kIsAddress);
  app.add_option("--log-format", log_format, "Of what goes to standard error")
      ->check(CLI::IsMember({"text", "json"}));
  app.add_flag("--private", settings.is_private)->group("");
  app.add_option("--screen", settings.screen)->group("");
  add_access(app, settings.access);
  app.add_flag("--insecure", settings.access.is_insecure,
               "Serve other users and other hosts without TLS and authentication")
      ->group("Access");
  add_limits(app, settings.limits);
  parse_flags(app, argc, argv);
  settings.listen = proto::Address::parse(listen);
  if (!http.empty()) settings.http = proto::Address::parse(http);
  // A bare host would take the port of --listen.
  if (settings.http &&
      (!settings.http->path.empty() || http.ends_with(']') || http.find(':') == std::string::npos))
    throw std::runtime_error("--http takes host:port");
  if (settings.backend == "osmesa" && settings.device != "auto" && settings.device != "software")
    throw std::runtime_error("OSMesa renders in software only; --device " + settings.device +
                             " needs --backend egl");
  settings.json_log = log_format == "json";
  Limits& limits = settings.limits;
  if (settings.is_private) limits.silence_time = limits.drain_time = 0;
  if (settings.is_private && app.count("--resume-time") == 0) limits.resume_time = 0;
  if (settings.is_private && settings.screen.empty()) limits.memory = UINT64_MAX, limits.batch_time = 0;
  if (!settings.access.is_insecure) check_exposure(settings);
  return settings;
}

}  // namespace glrelay::server
