#include "server/sessions/admission.h"

#include <spdlog/spdlog.h>

#include <charconv>

#include "os/printable.h"
#include "server/settings/units.h"

namespace glrelay::server {
namespace {

using grpc::StatusCode;

// A worker can write some 100 MB of fresh memory in this time.
constexpr std::chrono::milliseconds kCheckInterval{50};
constexpr size_t kShortestKey = 16;

}  // namespace

void Admission::refuse(IncomingCall& stream, StatusCode code, const std::string& reason) {
  spdlog::info("refused {}: {}", os::printable(stream.peer()), reason);
  ++totals_.refused;
  stream.finish({code, reason});
}

void Admission::read_first(const std::shared_ptr<IncomingCall>& stream,
                           std::function<void(const grpc::ByteBuffer&)> then) {
  const uint64_t call = silent_.add(
      std::chrono::seconds(settings_.limits.handshake_time), [this, stream](SilentCalls::Reason reason) {
        refuse(
            *stream, StatusCode::DEADLINE_EXCEEDED,
            reason == SilentCalls::Reason::kCrowdedOut
                ? "too many calls are waiting to send their first message"
                : "no message came in " + time_text(settings_.limits.handshake_time) + " (--handshake-time)");
      });
  stream->read([this, stream, call, then = std::move(then)](const grpc::ByteBuffer* first) {
    if (!silent_.remove(call)) return;
    if (first == nullptr) return refuse(*stream, StatusCode::INVALID_ARGUMENT, "the call has no first message");
    then(*first);
  });
}

void Admission::consider(const std::shared_ptr<IncomingCall>& stream) {
  const std::string token = token_of(stream->header("authorization"));
  const std::optional<size_t> which = access_.admit(token);
  if (!which)
    return refuse(*stream, StatusCode::UNAUTHENTICATED,
                  token.empty() ? "it needs a token; add --token-file" : "the token is wrong");
  const std::string owner =
      std::to_string(*which) + "\n" + stream->header(proto::kKeyHeader) + "\n" + stream->client_certificate();
  if (!stream->header(proto::kReceivedHeader).empty()) return resume(stream, owner);
  read_first(stream, [this, stream, owner](const grpc::ByteBuffer& first) { greet(stream, first, owner); });
}

std::shared_ptr<ClientSession> Admission::find(const std::string& name) const {
  const auto found =
      std::ranges::find_if(sessions_, [&](const auto& entry) { return entry.second->who().session == name; });
  return found != sessions_.end() && !name.empty() ? found->second : nullptr;
}

void Admission::resume(const std::shared_ptr<IncomingCall>& stream, const std::string& owner) {
  const std::string text = stream->header(proto::kReceivedHeader);
  uint64_t received = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), received);
  if (error != std::errc() || *end != '\0')
    return refuse(*stream, StatusCode::INVALID_ARGUMENT, "glrelay-received is no number");
  const auto session = find(stream->header(proto::kSessionHeader));
  // A stranger does not learn that the session exists.
  if (!session || !is_same_secret(session->who().owner, owner))
    return refuse(*stream, StatusCode::NOT_FOUND, "the connection dropped, and the session is gone");
  session->resume(stream, received);
}

void Admission::greet(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& first,
                      const std::string& owner) {
  v1::ClientMessage message;
  if (!parse(first, message) || !message.has_hello())
    return refuse(*stream, StatusCode::INVALID_ARGUMENT, "a session starts with Hello");
  const v1::Hello& hello = message.hello();
  const uint32_t version = std::min(hello.version(), proto::kVersion);
  if (version <
      std::max(hello.min_version() != 0 ? hello.min_version() : hello.version(), proto::kOldestVersion)) {
    return refuse(
        *stream, StatusCode::FAILED_PRECONDITION,
        fmt::format("the client speaks protocol version {}, and this server {}; upgrade the older of the two",
                    hello.version(), proto::kVersion));
  }
  if (!has_room()) {
    return refuse(*stream, StatusCode::RESOURCE_EXHAUSTED,
                  draining_
                      ? "the server is shutting down"
                      : fmt::format("it is full, with {} clients (--max-clients)", settings_.limits.clients));
  }
  if (hello.probe()) {
    v1::ServerMessage welcome;
    welcome.mutable_welcome()->set_version(version);
    return answer(*stream, serialized(welcome));
  }

  const bool can_resume =
      settings_.limits.resume_time != 0 && stream->header(proto::kKeyHeader).size() >= kShortestKey;
  ClientIdentity who{0, os::printable(hello.program(), 64),
                     can_resume ? stream->header(proto::kSessionHeader) : "", owner,
                     proto::has_feature(hello, proto::kDrainFeature)};
  ++starting_;
  changed();
  workers_.take(hello.program(),
                [this, stream, first, who](std::shared_ptr<WorkerProcess> worker, const std::string& failure) {
                  --starting_;
                  if (!worker) {
                    refuse(*stream, StatusCode::INTERNAL, failure);
                  } else if (find(who.session)) {
                    worker->kill();
                    refuse(*stream, StatusCode::ALREADY_EXISTS, "another session has this name");
                  } else {
                    start(stream, first, who, std::move(worker));
                  }
                  changed();
                });
}

void Admission::start(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& hello,
                      ClientIdentity who, std::shared_ptr<WorkerProcess> worker) {
  const uint64_t id = who.id = totals_.sessions + 1;
  spdlog::info("client {} is \"{}\" at {}, with worker {} ({})", id, who.program, os::printable(stream->peer()),
               worker->pid(), worker->renderer);
  const auto session = std::make_shared<ClientSession>(io_, settings_.limits, std::move(who), std::move(worker),
                                                       totals_, [this, id] {
                                                         sessions_.erase(id);
                                                         changed();
                                                       });
  sessions_[id] = session;
  if (sessions_.size() == 1 && settings_.limits.memory != UINT64_MAX) check_workers();
  session->start(stream, hello);
  if (draining_) session->announce_drain();
}

void Admission::check_workers() {
  for (const auto& [id, session] : sessions_) session->check_worker();
  checks_.expires_after(kCheckInterval);
  checks_.async_wait([this](asio::error_code cancelled) {
    if (!cancelled && !sessions_.empty()) check_workers();
  });
}

void Admission::changed() {
  on_change();
  if (sessions_.empty() && starting_ == 0 && on_drained_) std::exchange(on_drained_, nullptr)();
}

void Admission::drain(std::function<void()> done) {
  draining_ = true;
  on_drained_ = std::move(done);
  for (const auto& [id, session] : sessions_) session->announce_drain();
  changed();
}

void Admission::end_all(const std::string& reason) {
  drain(nullptr);
  for (const auto& [id, session] : std::map(sessions_)) session->end({StatusCode::ABORTED, reason});
}

ServerView Admission::view() const {
  ServerView view{{}, totals_, {}};
  view.report.set_version(GLRELAY_VERSION);
  workers_.devices().report(view.report);
  view.report.set_uptime_seconds((std::chrono::steady_clock::now() - started_) / std::chrono::seconds(1));
  view.report.set_max_clients(settings_.limits.clients);
  view.report.set_wrong_claims(totals_.wrong_claims);
  view.report.set_draining(draining_);
  for (const auto& [id, session] : sessions_) view.clients.push_back(session->view());
  return view;
}

}  // namespace glrelay::server
