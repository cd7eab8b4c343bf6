#include "server/sessions/client_session.h"

#include <spdlog/spdlog.h>
#include <sys/wait.h>

#include "os/clock.h"
#include "os/printable.h"
#include "os/process.h"
#include "proto/command_table.h"
#include "server/settings/units.h"

namespace glrelay::server {
namespace {

using enum v1::EndCause;

constexpr uint64_t kBytesPerReceipt = 256 << 10;
// llvmpipe has a few for each core, in each context at most.
constexpr uint64_t kMaxThreads = 2048;

// Receipts are the transport's own messages, and a worker must not forge one.
bool may_pass_on(const grpc::Slice& message) {
  return message.size() != 0 && *message.begin() != proto::kReceivedTag;
}

}  // namespace

ClientSession::ClientSession(asio::io_context& io, const Limits& limits, ClientIdentity who,
                             std::shared_ptr<WorkerProcess> worker, Totals& totals,
                             std::function<void()> on_end)
    : limits_(limits),
      who_(std::move(who)),
      worker_(std::move(worker)),
      on_end_(std::move(on_end)),
      usage_(totals),
      grace_(io),
      arrivals_(kBytesPerReceipt) {}

void ClientSession::start(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& hello) {
  to_worker(hello);
  attach(stream);
}

void ClientSession::resume(const std::shared_ptr<IncomingCall>& stream, uint64_t received) {
  // The old connection may be dead without our knowing.
  if (stream_) stream_->cancel();
  if (!kept_.rewind(received)) {
    stream_ = stream;
    return end({END_MESSAGES_LOST, "what the client lacks is more than the " + size_text(limits_.queue) +
                                       " that is kept for it (--max-queue)"});
  }
  spdlog::info("client {} has resumed from {}", who_.id, os::printable(stream->peer()));
  ++usage_.totals.resumed;
  grace_.cancel();
  stream->add_header(proto::kReceivedHeader, std::to_string(arrivals_.count()));
  owes_receipt_ = true;  // The headers leave with it.
  attach(stream);
}

void ClientSession::attach(const std::shared_ptr<IncomingCall>& stream) {
  stream_ = stream;
  stream->note_session();
  peer_ = os::printable(stream->peer());
  writing_client_ = false;
  if (can_resume()) stream->add_header(proto::kGraceHeader, std::to_string(1000 * limits_.resume_time));
  write_client();
  if (!writing_worker_) read_client();
  stream->when_closed([self = shared_from_this(), closed = stream.get()] {
    if (self->stream_.get() == closed) self->detach();
  });
}

void ClientSession::detach() {
  if (!on_end_) return;
  // A client that has had no Welcome does not know that it could come back.
  if (!can_resume() || !usage_.has_sent()) return end({END_CLIENT_LEFT});
  std::exchange(stream_, nullptr)->cancel();
  away_since_ = os::now();
  spdlog::info("client {} has lost its connection", who_.id);
  grace_.expires_after(std::chrono::seconds(limits_.resume_time));
  grace_.async_wait([self = shared_from_this()](asio::error_code cancelled) {
    if (!cancelled && !self->stream_)
      self->end({END_TOO_LATE,
                 "it has not come back in " + time_text(self->limits_.resume_time) + " (--resume-time)"});
  });
}

void ClientSession::read_client() {
  if (!stream_) return;
  stream_->read([self = shared_from_this(), stream = stream_](const grpc::ByteBuffer* message) {
    if (message != nullptr && self->is_transport_message(*message)) {
      // The goodbye can be overtaken by the news that the connection has closed.
      if (self->leaving_ && !self->stream_) return self->end({END_CLIENT_LEFT});
      if (self->stream_ == stream) self->read_client();
    } else if (self->stream_ != stream) {
      return;  // It has not been counted, so the client will send it again.
    } else if (message != nullptr) {
      self->to_worker(*message);
    } else {
      self->can_resume() ? self->detach() : self->worker_->end_input();
    }
  });
}

bool ClientSession::is_transport_message(const grpc::ByteBuffer& message) {
  v1::ClientMessage parsed;
  if (who_.session.empty() || message.Length() > sizeof(proto::Receipt) || !parse(message, parsed))
    return false;
  if (parsed.has_received()) kept_.confirm(parsed.received());
  leaving_ = leaving_ || parsed.leaving();
  return parsed.has_received() || parsed.has_leaving();
}

void ClientSession::to_worker(const grpc::ByteBuffer& message) {
  arrivals_.add(message.Length());
  usage_.note_received(message.Length());
  writing_worker_ = true;
  worker_->write(message, [self = shared_from_this()](bool written) {
    if (!written) return;  // Reading from the worker will tell why.
    self->writing_worker_ = false;
    self->read_client();
  });
  owes_receipt_ = owes_receipt_ || (!who_.session.empty() && arrivals_.is_due());
  if (owes_receipt_) write_client();
}

void ClientSession::write_client() {
  if (!stream_ || writing_client_) return;
  std::optional<grpc::Slice> message;
  if (std::exchange(owes_receipt_, false)) {
    const proto::Receipt receipt = arrivals_.report();
    message.emplace(receipt.data(), receipt.size());
  } else {
    message = kept_.take_unsent();
    kept_.shrink_to(can_resume() ? limits_.queue : 0);
  }
  if (message) {
    writing_client_ = true;
    stream_->write(grpc::ByteBuffer(&*message, 1), [self = shared_from_this(), stream = stream_](bool written) {
      if (self->stream_ != stream || !written) return;
      self->writing_client_ = false;
      self->write_client();
    });
  } else if (!std::exchange(reading_worker_, true)) {
    worker_->read(
        [self = shared_from_this()](const std::optional<WorkerMessage>& next) { self->from_worker(next); });
  }
}

void ClientSession::from_worker(const std::optional<WorkerMessage>& message) {
  if (!on_end_) return;
  const uint32_t kind = message ? message->kind : 0;
  if (kind == kFailure) return end({END_BAD_MESSAGE, os::printable(message->text())});
  if (kind == kPreview) {
    usage_.note_preview(proto::as_bytes(message->text()));
  } else if (kind == kReadBack) {
    usage_.note_sent(0, true);
  } else if (kind == kWrongClaim && message->bytes.size() == sizeof(uint32_t)) {
    note_wrong_claim(proto::Reader(proto::as_bytes(message->text())).get<uint32_t>());
  } else if ((kind == kForClient || kind == kFrameForClient) && may_pass_on(message->bytes)) {
    usage_.note_sent(message->bytes.size(), kind == kFrameForClient);
    kept_.add(message->bytes);
  } else {
    worker_->kill();
    return worker_->when_exited(
        [self = shared_from_this()](int status) { self->end(self->why_worker_ended(status)); });
  }
  reading_worker_ = false;
  write_client();
}

void ClientSession::note_wrong_claim(uint32_t opcode) {
  ++usage_.totals.wrong_claims;
  if (std::exchange(has_claimed_wrongly_, true)) return;
  const proto::CommandInfo* command = proto::find_command(opcode);
  spdlog::warn("client {} (\"{}\") has predicted the driver wrongly{}", who_.id, who_.program,
               command != nullptr ? std::string(", at or before gl") + command->name : "");
}

Farewell ClientSession::why_worker_ended(int status) const {
  if (!broken_limit_.empty()) return {END_WORKER_TOO_LARGE, broken_limit_};
  if (WIFEXITED(status) && WEXITSTATUS(status) == kExitWatchdog)
    return {END_WORKER_STUCK,
            "a batch of commands took more than " + time_text(limits_.batch_time) + " (--batch-time)"};
  return status == 0 ? Farewell{END_CLIENT_LEFT}
                     : Farewell{END_WORKER_DIED, "the client's worker " + os::describe_status(status)};
}

void ClientSession::announce_drain() {
  if (!std::exchange(who_.can_move, false)) return;
  v1::ServerMessage message;
  message.set_draining(true);
  kept_.add(grpc::Slice(message.SerializeAsString()));
  write_client();
}

uint64_t ClientSession::check_worker() {
  // One that is just ending has no figures.
  const WorkerProcess::Footprint footprint = worker_->footprint().value_or(WorkerProcess::Footprint());
  usage_.note_memory(footprint.bytes);
  if (footprint.bytes > limits_.memory)
    break_off("the client's worker took more than " + size_text(limits_.memory) + " of memory (--max-memory)");
  if (footprint.threads > kMaxThreads)
    break_off("the client's worker started more than " + std::to_string(kMaxThreads) + " threads");
  return broken_limit_.empty() ? footprint.bytes : 0;
}

void ClientSession::break_off(const std::string& limit) {
  broken_limit_ = limit;
  worker_->kill();
}

double ClientSession::away_for() const { return stream_ ? 0 : os::now() - away_since_; }

ClientView ClientSession::view() const {
  ClientView view = usage_.view();
  view.status.set_id(who_.id);
  view.status.set_program(who_.program);
  view.status.set_tenant(who_.tenant.name);
  view.status.set_task(who_.task);
  view.status.set_task_frames(who_.task_frames);
  view.status.set_peer(peer_);
  view.status.set_renderer(worker_->renderer);
  view.status.set_connected(stream_ != nullptr);
  return view;
}

void ClientSession::end(const Farewell& why) {
  if (!on_end_) return;
  if (why.cause == END_CLIENT_LEFT) {
    spdlog::info("client {} has left", who_.id);
  } else {
    spdlog::info("client {} is dropped: {}", who_.id, why.reason);
    ++usage_.totals.dropped;
  }
  const auto self = shared_from_this();
  worker_->kill();
  grace_.cancel();
  if (stream_) std::exchange(stream_, nullptr)->end(why);
  std::exchange(on_end_, nullptr)();
}

}  // namespace glrelay::server
