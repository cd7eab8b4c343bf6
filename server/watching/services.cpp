#include "server/watching/services.h"

#include "server/watching/health.pb.h"

namespace glrelay::server {
namespace {

using grpc::StatusCode;
using health::Answer;

constexpr size_t kMaxWatchers = 256;

grpc::ByteBuffer health_answer(int status) {
  Answer answer;
  answer.set_status(static_cast<health::Status>(status));
  return serialized(answer);
}

}  // namespace

Services::Services(Admission& admission, const CurrentAccess& access) : admission_(admission), access_(access) {
  admission.on_change = [this] {
    for (const auto& watcher : watchers_) tell(watcher);
  };
}

void Services::route(const std::shared_ptr<IncomingCall>& stream) {
  const std::string method = stream->method();
  if (method == proto::kSessionMethod) return admission_.consider(stream);
  if (method == proto::kLeaveMethod) return admission_.let_go(stream);
  if (method == proto::kStatusMethod) return report_status(stream);
  const bool watches = method == "/grpc.health.v1.Health/Watch";
  if (!watches && method != "/grpc.health.v1.Health/Check")
    return stream->finish({StatusCode::UNIMPLEMENTED, "no such method"});
  admission_.read_first(stream, [this, stream, watches](const grpc::ByteBuffer& question) {
    check_health(stream, question, watches);
  });
}

void Services::check_health(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& question,
                            bool watches) {
  health::Question asked;
  if (!parse(question, asked))
    return stream->finish({StatusCode::INVALID_ARGUMENT, "this is no HealthCheckRequest"});
  const bool is_relay = asked.service() == "glrelay.v1.Relay";
  const bool known = is_relay || asked.service().empty();
  if (!watches) {
    if (!known) return stream->finish({StatusCode::NOT_FOUND, "no such service"});
    return answer(*stream, health_answer(state(is_relay)));
  }
  if (watchers_.size() == kMaxWatchers)
    return stream->finish({StatusCode::RESOURCE_EXHAUSTED, "too many are watching"});
  const auto watcher = watchers_.emplace_back(std::make_shared<Watcher>(Watcher{stream, known, is_relay}));
  tell(watcher);
  stream->when_closed([this, watcher] { std::erase(watchers_, watcher); });
}

void Services::tell(const std::shared_ptr<Watcher>& watcher) {
  const int status = watcher->knows_service ? state(watcher->is_relay) : health::SERVICE_UNKNOWN;
  if (watcher->writing || std::exchange(watcher->told, status) == status) return;
  watcher->writing = true;
  watcher->stream->write(health_answer(status), [this, watcher](bool written) {
    watcher->writing = false;
    if (written) tell(watcher);
  });
}

int Services::state(bool of_relay) const {
  // The server as a whole is well until it drains. The relay service also has to have room.
  return (of_relay ? admission_.has_room() : !admission_.is_draining()) ? health::SERVING : health::NOT_SERVING;
}

std::optional<Sight> Services::sight_of(IncomingCall& stream) {
  const std::shared_ptr<const Access> access = access_.get();
  std::optional<Sight> sight = access->sight(stream.caller());
  if (sight) return sight;
  const char* barred = access->why_barred(stream.caller());
  admission_.refuse(stream, v1::END_NO_ACCESS,
                    barred != nullptr ? barred : "the status needs a token that may see it; add --token-file");
  return sight;
}

void Services::report_status(const std::shared_ptr<IncomingCall>& stream) {
  if (!sight_of(*stream)) return;
  admission_.read_first(stream, [this, stream](const grpc::ByteBuffer& /*request*/) {
    // The token may have been withdrawn meanwhile.
    const std::optional<Sight> sight = sight_of(*stream);
    if (!sight) return;
    ServerView view = admission_.view(*sight);
    for (ClientView& client : view.clients) *view.report.add_clients() = std::move(client.status);
    answer(*stream, serialized(view.report));
  });
}

}  // namespace glrelay::server
