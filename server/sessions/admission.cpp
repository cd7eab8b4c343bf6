#include "server/sessions/admission.h"

#include <spdlog/spdlog.h>

#include <asio/post.hpp>
#include <charconv>

#include "os/printable.h"
#include "server/calls/certificates.h"
#include "server/sessions/worker_environment.h"
#include "server/settings/units.h"
#include "server/tenants/places.h"

namespace glrelay::server {
namespace {

using enum v1::EndCause;

constexpr size_t kShortestKey = 16;
// A client that is still there has come back by then, unless the way to the server is down.
constexpr double kLongestAwayWhenFull = 1;

std::string owner_of(const IncomingCall& stream, const Tenant& tenant) {
  const Caller& caller = stream.caller();
  return (tenant.key.empty() ? "" : caller.token) + stream.header(proto::kKeyHeader) + "\n" +
         (caller.chain.empty() ? "" : tenant_of_certificate(caller.chain).key);
}

// Nobody knows how many certificates there are, so places are kept as for this many that have no client.
constexpr size_t kUnknownTenants = 4;

std::string label_of(const Tenant& tenant) { return tenant.name.empty() ? "" : " for " + tenant.name; }

}  // namespace

void Admission::refuse(IncomingCall& stream, v1::EndCause cause, const std::string& reason) {
  const Tenant tenant = access_.get()->admit(stream.caller()).value_or(Tenant());
  spdlog::info("refused {}{}: {}", os::printable(stream.peer()), label_of(tenant), reason);
  ++totals_[tenant.key].refused;
  stream.end({cause, reason});
}

void Admission::read_first(const std::shared_ptr<IncomingCall>& stream,
                           std::function<void(const grpc::ByteBuffer&)> then) {
  const uint64_t call = silent_.add(
      std::chrono::seconds(settings_.limits.handshake_time), [this, stream](SilentCalls::Reason reason) {
        refuse(
            *stream, END_TOO_LATE,
            reason == SilentCalls::Reason::kCrowdedOut
                ? "too many calls are waiting to send their first message"
                : "no message came in " + time_text(settings_.limits.handshake_time) + " (--handshake-time)");
      });
  stream->read([this, stream, call, then = std::move(then)](const grpc::ByteBuffer* first) {
    if (!silent_.remove(call)) return;
    if (first == nullptr) return refuse(*stream, END_BAD_MESSAGE, "the call has no first message");
    then(*first);
  });
}

std::optional<Tenant> Admission::tenant_of(IncomingCall& stream) {
  const std::shared_ptr<const Access> access = access_.get();
  if (std::optional<Tenant> tenant = access->admit(stream.caller())) return tenant;
  const char* barred = access->why_barred(stream.caller());
  refuse(stream, END_NO_ACCESS,
         barred != nullptr               ? barred
         : stream.caller().token.empty() ? "it needs a token; add --token-file"
                                         : "the token is wrong");
  return std::nullopt;
}

void Admission::consider(const std::shared_ptr<IncomingCall>& stream) {
  if (!tenant_of(*stream)) return;
  if (!stream->header(proto::kReceivedHeader).empty()) return resume(stream);
  read_first(stream, [this, stream](const grpc::ByteBuffer& first) { greet(stream, first); });
}

void Admission::let_go(const std::shared_ptr<IncomingCall>& stream) {
  if (!tenant_of(*stream)) return;
  if (const auto session = owned_by(*stream)) session->end({END_CLIENT_LEFT});
  answer(*stream, serialized(v1::Nothing()));
}

const os::Descriptor* Admission::shared_file_for(const std::string& ticket) const {
  for (const auto& [id, session] : sessions_) {
    if (const os::Descriptor* file = session->worker().shared_file_for(ticket)) return file;
  }
  return nullptr;
}

void Admission::review_access() {
  const std::shared_ptr<const Access> access = access_.get();
  for (const auto& [id, session] : Sessions(sessions_)) {
    const std::optional<Tenant> tenant = access->admit(session->who().caller);
    const char* barred = access->why_barred(session->who().caller);
    tenant ? session->set_tenant(*tenant)
           : session->end({END_NO_ACCESS, barred != nullptr ? barred : "its token has been withdrawn"});
  }
  keeper_.note_sessions();
}

std::shared_ptr<ClientSession> Admission::owned_by(const IncomingCall& stream) const {
  const auto session = find(stream.header(proto::kSessionHeader));
  return session && is_same_secret(session->who().owner, owner_of(stream, session->who().tenant)) ? session
                                                                                                  : nullptr;
}

std::shared_ptr<ClientSession> Admission::find(const std::string& name) const {
  const auto found =
      std::ranges::find_if(sessions_, [&](const auto& entry) { return entry.second->who().session == name; });
  return found != sessions_.end() && !name.empty() ? found->second : nullptr;
}

void Admission::resume(const std::shared_ptr<IncomingCall>& stream) {
  const std::string text = stream->header(proto::kReceivedHeader);
  uint64_t received = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), received);
  if (error != std::errc() || *end != '\0')
    return refuse(*stream, END_BAD_MESSAGE, "glrelay-received is no number");
  const auto session = owned_by(*stream);
  // A stranger does not learn that the session exists.
  if (!session) return refuse(*stream, END_SESSION_GONE, "the connection dropped, and the session is gone");
  session->resume(stream, received);
}

void Admission::greet(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& first) {
  const std::optional<Tenant> tenant = tenant_of(*stream);
  if (!tenant) return;
  v1::ClientMessage message;
  if (!parse(first, message) || !message.has_hello())
    return refuse(*stream, END_BAD_MESSAGE, "a session starts with Hello");
  const v1::Hello& hello = message.hello();
  const uint32_t lowest = hello.min_version() != 0 ? hello.min_version() : hello.version();
  if (proto::kVersion < lowest || proto::kVersion > hello.version()) {
    return refuse(
        *stream, END_NO_COMMON_VERSION,
        fmt::format("the client speaks protocol version {}, and this server {}; upgrade the older of the two",
                    hello.version(), proto::kVersion));
  }
  if (const std::string why = find_place(*tenant); !why.empty()) return refuse(*stream, END_NO_PLACE, why);
  if (hello.probe()) {
    v1::ServerMessage welcome;
    welcome.mutable_welcome()->set_version(proto::kVersion);
    welcome.mutable_welcome()->set_devices(workers_.devices().count());
    for (const char* feature : proto::kFeatures) {
      if (proto::has_feature(hello, feature)) welcome.mutable_welcome()->add_features(feature);
    }
    return answer(*stream, serialized(welcome));
  }

  const bool can_resume =
      settings_.limits.resume_time != 0 && stream->header(proto::kKeyHeader).size() >= kShortestKey;
  stream->note_session();
  starting_.push_back(
      {stream,
       first,
       hello.program(),
       session_variables(hello),
       hello.device(),
       {0, os::printable(hello.program(), 64), can_resume ? stream->header(proto::kSessionHeader) : "",
        owner_of(*stream, *tenant), proto::has_feature(hello, proto::kDrainFeature), stream->caller(), *tenant,
        os::printable(hello.task(), 160), hello.task_frames()}});
  changed();
  ask_for_workers();
}

std::string Admission::find_place(const Tenant& tenant) {
  if (draining_) return "the server is shutting down";
  std::map<std::string, size_t> taken;
  std::shared_ptr<ClientSession> longest_away;
  for (const Starting& call : starting_) ++taken[call.who.tenant.key];
  for (const auto& [id, session] : sessions_) {
    ++taken[session->who().tenant.key];
    if (session->who().tenant.key == tenant.key &&
        session->away_for() > (longest_away ? longest_away->away_for() : kLongestAwayWhenFull))
      longest_away = session;
  }
  const std::shared_ptr<const Access> access = access_.get();
  const size_t absent = access->certifies_tenants()
                            ? kUnknownTenants
                            : std::ranges::count_if(access->tenants(), [&](const Tenant& each) {
                                return !taken.contains(each.key);
                              });
  std::string why = why_no_place(tenant, absent, taken, settings_.limits.clients);
  if (why.empty() || !longest_away) return why;
  // A container that is killed whole says no goodbye.
  longest_away->end({END_NO_PLACE, "its connection had closed, and another client needed its place"});
  return find_place(tenant);
}

// Starting a worker takes a core for a while, so a tenant starts one at a time while another has a client.
void Admission::ask_for_workers() {
  std::set<std::string> present;
  std::set<std::string> waiting;
  for (const auto& [id, session] : sessions_) present.insert(session->who().tenant.key);
  for (const Starting& call : starting_) {
    present.insert(call.who.tenant.key);
    if (call.has_asked_for_worker) waiting.insert(call.who.tenant.key);
  }
  keeper_.note_arriving(waiting);
  const auto next = std::ranges::find_if(starting_, [&](const Starting& call) {
    return !call.has_asked_for_worker && (present.size() == 1 || !waiting.contains(call.who.tenant.key));
  });
  if (next == starting_.end()) return;
  next->has_asked_for_worker = true;
  workers_.take(std::string(next->program), next->variables, next->device,
                [this, next](const std::shared_ptr<WorkerProcess>& worker, const std::string& failure) {
                  Starting call = std::move(*next);
                  starting_.erase(next);
                  worker ? start(std::move(call), worker) : refuse(*call.stream, END_NO_WORKER, failure);
                  changed();
                  asio::post(io_, [this] { ask_for_workers(); });
                });
  asio::post(io_, [this] { ask_for_workers(); });
}

void Admission::start(Starting call, const std::shared_ptr<WorkerProcess>& worker) {
  // The token may have been withdrawn meanwhile.
  const std::optional<Tenant> tenant = tenant_of(*call.stream);
  if (!tenant) return worker->kill();
  if (tenant->memory != UINT64_MAX && !worker->footprint()) {
    worker->kill();
    return refuse(*call.stream, END_NO_WORKER, "the server cannot measure memory, and this token has a limit");
  }
  if (find(call.who.session)) {
    worker->kill();
    return refuse(*call.stream, END_NAME_TAKEN, "another session has this name");
  }
  const uint64_t id = call.who.id = ++last_id_;
  call.who.tenant = *tenant;
  if (access_.get()->certifies_tenants()) certified_[tenant->key] = *tenant;
  spdlog::info("client {} is \"{}\" at {}{}, with worker {} ({})", id, call.who.program,
               os::printable(call.stream->peer()), label_of(*tenant), worker->pid(), worker->renderer);
  const auto session = std::make_shared<ClientSession>(io_, settings_.limits, std::move(call.who), worker,
                                                       totals_[tenant->key], [this, id] {
                                                         sessions_.erase(id);
                                                         changed();
                                                       });
  sessions_[id] = session;
  keeper_.note_sessions();
  session->start(call.stream, call.hello);
  if (draining_) session->announce_drain();
}

void Admission::changed() {
  on_change();
  if (sessions_.empty() && starting_.empty() && on_drained_) std::exchange(on_drained_, nullptr)();
}

void Admission::drain(std::function<void()> done) {
  draining_ = true;
  on_drained_ = std::move(done);
  for (const auto& [id, session] : sessions_) session->announce_drain();
  changed();
}

void Admission::end_all(const std::string& reason) {
  drain(nullptr);
  for (const auto& [id, session] : std::map(sessions_)) session->end({END_SHUTDOWN, reason});
}

ServerView Admission::view(const Sight& sight) const {
  const auto sees = [&](const std::string& key) { return !sight.tenant || sight.tenant->key == key; };
  const std::shared_ptr<const Access> access = access_.get();
  ServerView view;
  for (const auto& [key, totals] : totals_) view.totals += sees(key) ? totals : Totals();
  std::vector<Tenant> tenants = access->tenants();
  for (const auto& [key, tenant] : certified_) tenants.push_back(tenant);
  for (const Tenant& tenant : tenants) {
    const auto found = totals_.find(tenant.key);
    if (sees(tenant.key))
      view.tenants.emplace_back(tenant.name, found != totals_.end() ? found->second : Totals());
  }
  for (const auto& [id, session] : sessions_) {
    if (sees(session->who().tenant.key)) view.clients.push_back(session->view());
  }
  view.report.set_version(GLRELAY_VERSION);
  workers_.devices().report(view.report);
  // They may have come from anyone's worker.
  if (sight.tenant) view.report.mutable_denials()->clear();
  view.report.set_uptime_seconds((std::chrono::steady_clock::now() - started_) / std::chrono::seconds(1));
  view.report.set_max_clients(
      std::min(settings_.limits.clients, sight.tenant ? sight.tenant->clients : UINT32_MAX));
  view.report.set_wrong_claims(view.totals.wrong_claims);
  view.report.set_draining(draining_);
  return view;
}

}  // namespace glrelay::server
