#include "client_lib/bridge/pool_server.h"

#include "proto/protocol.h"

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

void PoolServer::catch_up(const JournalContents& journal, const Deliveries::Handover& handover) {
  const uint64_t settled = handover.settled_messages;
  recording::Plan plan = journal.trace().plan_catching_up(settled, journal.places_of(handover.pictures));
  v1::ClientMessage replay;
  replay.set_replayed_messages(settled);
  send(replay, true);
  if (settled == 0) ping(kCaughtUp);
  bool has_rejoined = !journal.start;
  journal.read([&](v1::ClientMessage& message) {
    translate(message);
    plan.apply(message);
    if (packs && message.has_batch() && message.batch().lz4_size() == 0) pack_again(*message.mutable_batch());
    send(message, true);
    if (message.has_rejoin()) has_rejoined = true, ping(kRejoined);
    if (has_rejoined && (recording::is_numbered(message) || message.has_rejoin()) && plan.messages() == settled)
      ping(kCaughtUp);
    return !has_ended_;
  });
}

void PoolServer::pack_again(v1::Batch& batch) {
  if (batch.commands().empty()) return;
  if (!packer_) packer_.emplace();
  std::string packed;
  packer_->pack(proto::as_bytes(batch.commands()), packed);
  batch.set_zstd_size(batch.commands().size());
  batch.set_commands(packed);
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
