#include "client_lib/bridge/pool_server.h"

#include "proto/protocol.h"
#include "recording/contents.h"

namespace glrelay::client {
namespace {

std::string driver_of(const v1::Welcome& welcome) {
  return welcome.driver().renderer() + ", " + welcome.driver().version();
}

}  // namespace

std::string PoolServer::greet(const v1::ClientMessage& hello, const v1::Welcome& first) {
  session->start();
  send(hello, false);
  std::string bytes;
  if (!receive(bytes)) {
    const Ending ending = session->finish();
    return ending.reached_server ? std::string("the last said that ") + ending.reason : "none answered";
  }
  if (!welcome.ParseFromString(bytes) || !welcome.has_welcome()) return "the last was draining";
  const v1::Welcome& here = welcome.welcome();
  if (!std::ranges::all_of(first.features(),
                           [&](const std::string& name) { return proto::has_feature(here, name); }))
    return "the last lacked a feature that the program uses";
  for (const v1::PixelFormat& format : first.formats()) {
    // One that it lacks gets a number that it refuses, if the program uses it at all.
    const auto same =
        std::ranges::find(here.formats(), format.SerializeAsString(), &v1::PixelFormat::SerializeAsString);
    formats_.push_back(same - here.formats().begin());
  }
  return "";
}

std::string PoolServer::other_driver(const v1::Welcome& first) const {
  return driver_of(welcome.welcome()) != driver_of(first) ? driver_of(welcome.welcome()) : "";
}

bool PoolServer::translate(v1::ClientMessage& message) const {
  const auto here = [&](uint32_t format) { return format < formats_.size() ? formats_[format] : format; };
  if (message.has_create_context())
    message.mutable_create_context()->set_format(here(message.create_context().format()));
  if (message.has_create_surface())
    message.mutable_create_surface()->set_format(here(message.create_surface().format()));
  return message.has_create_context() || message.has_create_surface();
}

void PoolServer::catch_up(const recording::Recording& journal, uint64_t settled_messages,
                          const std::vector<proto::Position>& pictures, uint64_t token) {
  recording::Plan plan = recording::Contents(journal).trace.plan_catching_up(settled_messages, pictures);
  v1::ClientMessage replay;
  replay.set_replayed_messages(settled_messages);
  send(replay, true);
  if (settled_messages == 0) ping(token);
  journal.read(
      [&](v1::ClientMessage& message) {
        translate(message);
        plan.apply(message);
        send(message, true);
        if (recording::is_numbered(message) && plan.messages() == settled_messages) ping(token);
        return !has_ended_;
      },
      [](const v1::ServerMessage& /*message*/) {});
}

void PoolServer::ping(uint64_t token, bool settles) {
  v1::ClientMessage message;
  message.mutable_ping()->set_token(token);
  message.mutable_ping()->set_settles(settles);
  send(message, false);
}

bool PoolServer::receive(std::string& bytes) {
  const std::optional<size_t> size = session->receive();
  if (!size) return has_ended_ = true, false;
  bytes.resize(*size);
  session->copy_received(bytes.data());
  return true;
}

void PoolServer::close(bool says_goodbye) {
  if (says_goodbye && !has_ended_) session->abandon();
  session->cancel();
}

}  // namespace glrelay::client
