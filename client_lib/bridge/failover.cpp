#include "client_lib/bridge/failover.h"

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "client_lib/bridge/deliveries.h"
#include "client_lib/bridge/journal.h"
#include "client_lib/bridge/pool_server.h"
#include "proto/protocol.h"

namespace glrelay::client {
namespace {

// A server that vanishes while it catches up has met nothing new, so the program is not to blame.
constexpr int kMostLossesInARow = 5;
// Trying to resume may have used up all of the time.
constexpr std::chrono::seconds kLeastWait{1};

// For how many swaps after a read an undrawn session is drawn at first. It doubles each time, so that catching
// up takes a bounded part of the time.
constexpr uint32_t kFirstDrawnSwaps = 16;

// The same commands would end the next server's session too.
bool is_due_to_commands(v1::EndCause cause) {
  return cause == v1::END_BAD_MESSAGE || cause == v1::END_WORKER_DIED || cause == v1::END_WORKER_STUCK ||
         cause == v1::END_WORKER_TOO_LARGE;
}

class FailoverSession final : public GrpcSession {
 public:
  FailoverSession(const TransportOptions& options, std::function<void(const std::string&)> warn)
      : options_(options),
        patience_(std::stoul(options.failover_seconds)),
        moves_(*options.moves != '\0'),
        draws_reads_(*options.draws_reads != '\0'),
        warn_(std::move(warn)),
        server_(open_server()) {}

  void start() override { server_->session->start(); }

  std::optional<size_t> receive() override {
    for (;;) {
      if (!server_->receive(received_)) return take_over() ? std::optional(received_.size()) : std::nullopt;
      if (!message_.parse_in_place(received_.data(), received_.size())) return received_.size();
      if (message_.has_undrawn_read() && draws_reads_) {
        leave_to_draw();
        return take_over() ? std::optional(received_.size()) : std::nullopt;
      }
      const Deliveries::Verdict verdict = take(message_);
      if (verdict == Deliveries::kPassChanged) received_ = message_.SerializeAsString();
      if (verdict != Deliveries::kDrop) return received_.size();
    }
  }

  void copy_received(void* memory) override { std::ranges::copy(received_, static_cast<char*>(memory)); }
  Ending finish() override { return {reached_server_, reason_.c_str(), cause_}; }

  void send(std::span<const std::byte> bytes, bool more) override {
    sent_.parse_in_place(bytes.data(), bytes.size());
    // The journal's batches have to stand by themselves.
    const bool is_packed = sent_.batch().zstd_size() != 0;
    if (is_packed) {
      v1::Batch& batch = *sent_.mutable_batch();
      batch.set_commands(
          proto::as_text(unpacker_.unpack(proto::as_bytes(batch.commands()), batch.zstd_size())));
      batch.set_zstd_size(0);
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return has_ended_ || (!successor_ && !is_feeding_); });
    if (sent_.has_hello()) hello_ = sent_;
    deliveries_.note_sent(sent_);
    if (!sent_.has_hello()) write_down(sent_);
    const std::shared_ptr<PoolServer> server = server_;
    has_packed_ = has_packed_ || is_packed;
    const bool packs_again = is_packed && has_moved_;
    lock.unlock();
    if (packs_again) server->pack_again(*sent_.mutable_batch());
    server->translate(sent_) || packs_again ? server->send(sent_, more) : server->session->send(bytes, more);
  }

  void leave() override { stop()->session->leave(); }
  void abandon() override { stop()->session->abandon(); }
  void cancel() override { stop()->session->cancel(); }

 private:
  std::shared_ptr<PoolServer> open_server() {
    return std::make_shared<PoolServer>(options_, [this] {
      if (moves_) seek();
    });
  }

  // The answer that follows is blank. Another worker gives it, once it has drawn what the answer depends on.
  // This one gives up its place first, which may be the only one.
  void leave_to_draw() {
    {
      const std::lock_guard lock(mutex_);
      has_left_to_draw_ = true;
      v1::Hello& hello = *hello_.mutable_hello();
      hello.set_drawn_swaps(std::clamp(2 * hello.drawn_swaps(), kFirstDrawnSwaps, uint32_t{1} << 30));
    }
    server_->close(true);
    while (server_->receive(received_)) {
    }
  }

  std::shared_ptr<PoolServer> stop() {
    const std::lock_guard lock(mutex_);
    journal_.reset();
    changed_.notify_all();
    return server_;
  }

  // These three need the lock.
  void give_up_journal(const std::string& why) {
    journal_.reset();
    why_no_journal_ = why;
    if (moves_) warn_(why + ", so the program can no longer move to another server");
    changed_.notify_all();
  }

  template <class Message>
  void write_down(const Message& message) try {
    if (journal_) journal_->add(message);
  } catch (const recording::RecordingError& error) {
    give_up_journal(error.what());
  }

  void start_journal(const v1::Welcome& welcome) try {
    first_welcome_ = welcome;
    journal_.emplace(options_.journal_folder, std::stoull(options_.journal_bytes));
  } catch (const recording::RecordingError& error) {
    give_up_journal(error.what());
  }

  Deliveries::Verdict take(v1::ServerMessage& message) {
    if (message.has_draining()) return is_draining_ = true, seek(true), Deliveries::kDrop;
    const std::lock_guard lock(mutex_);
    // The connection is back.
    lost_at_.reset();
    if (!is_draining_) wants_successor_ = false;
    if (message.has_welcome()) start_journal(message.welcome());
    if (message.pong().token() == kCaughtUp) return deliveries_.note_caught_up(), Deliveries::kDrop;
    if (message.pong().token() == kAnsweredAll) return losses_ = 0, Deliveries::kDrop;
    // Once the move is settled, nothing may fill the journal.
    if (message.has_effects() && successor_) return Deliveries::kDrop;
    if (message.pong().token() == kRejoined) return deliveries_.note_rejoined(), Deliveries::kDrop;
    if (message.has_effects()) write_down_effects(message);
    const Deliveries::Verdict verdict = deliveries_.take(message);
    compact_if_due(message.has_effects() && !message.effects().more());
    return verdict;
  }

  // These two need the lock.
  void write_down_effects(v1::ServerMessage& message) {
    // A server that has not been given all of the session may know some images by other ids.
    if (std::exchange(has_new_images_, false)) {
      std::vector<v1::Step>& steps = *message.mutable_effects()->mutable_steps();
      steps.emplace(steps.begin());
      steps[0].set_always(true);
      steps[0].set_reads_everything(true);
    }
    write_down(message);
  }

  void compact_if_due(bool ends_message) try {
    if (!journal_ || successor_) return;
    if (!milestone_ && ends_message && journal_->wants_compaction()) milestone_ = deliveries_.milestone();
    if (milestone_ && deliveries_.settled_messages() >= milestone_->rejoin.messages())
      journal_->compact(*std::exchange(milestone_, std::nullopt), deliveries_.pictures());
  } catch (const recording::RecordingError& error) {
    give_up_journal(error.what());
  }

  // Looks for another server in the background. Until it has one, the session stays where it is.
  void seek(bool is_drain = false) {
    const std::lock_guard lock(mutex_);
    wants_successor_ = true;
    if (!is_drain && !lost_at_) lost_at_ = std::chrono::steady_clock::now();
    if (journal_ && !successor_ && !std::exchange(is_seeking_, true))
      std::thread([this] { keep_seeking(); }).detach();
  }

  void keep_seeking() {
    std::unique_lock lock(mutex_);
    for (std::chrono::milliseconds pause(10); wants_successor_ && journal_;
         pause = std::min(2 * pause, std::chrono::milliseconds(500))) {
      const v1::ClientMessage hello = hello_;
      lock.unlock();
      const auto next = open_server();
      std::string refusal = next->greet(hello, first_welcome_);
      lock.lock();
      if (refusal.empty() && wants_successor_ && journal_ && freeze_journal()) {
        successor_ = next;
        is_seeking_ = false;
        const std::shared_ptr<PoolServer> old = server_;
        changed_.notify_all();
        lock.unlock();
        return old->close(is_draining_);
      }
      if (!refusal.empty()) last_refusal_ = std::move(refusal);
      lock.unlock();
      next->close(true);
      std::this_thread::sleep_for(pause);
      lock.lock();
    }
    is_seeking_ = false;
  }

  bool freeze_journal() try {
    frozen_ = journal_->open();
    return true;
  } catch (const recording::RecordingError& error) {
    give_up_journal(error.what());
    return false;
  }

  // The server has ended. Says whether another has taken its place, whose Welcome is then the message received.
  bool take_over() {
    const Ending ending = server_->session->finish();
    reached_server_ = ending.reached_server;
    reason_ = ending.reason;
    cause_ = ending.cause;
    server_->session->cancel();
    if (feeder_.joinable()) feeder_.join();
    const bool has_successor = may_go_on() && await_successor();
    std::unique_lock lock(mutex_);
    has_ended_ = !has_successor;
    changed_.notify_all();
    if (has_ended_) return journal_.reset(), false;
    server_ = std::exchange(successor_, nullptr);
    is_draining_ = wants_successor_ = has_left_to_draw_ = false;
    lost_at_.reset();
    is_feeding_ = true;
    has_moved_ = true;
    has_new_images_ = frozen_.start.has_value();
    milestone_.reset();
    server_->packs = has_packed_;
    Deliveries::Handover handover = deliveries_.hand_over(frozen_.start);
    // Its frames have had no pixels.
    if (proto::has_feature(first_welcome_, proto::kUndrawnFeature)) handover.pictures.clear();
    feeder_ = std::thread([this, journal = std::exchange(frozen_, {}), handover] { feed(journal, handover); });
    received_ = server_->welcome.SerializeAsString();
    if (const std::string driver = server_->other_driver(first_welcome_);
        !driver.empty() && !std::exchange(has_changed_driver_, true))
      warn_("the program has moved to a server with another driver, " + driver + "; its pictures may differ");
    return true;
  }

  // What one server died of may be in the journal, and must not take the whole pool down.
  bool may_go_on() {
    const std::lock_guard lock(mutex_);
    if (has_left_to_draw_) {
      reached_server_ = true;
      reason_ = "the program reads what was not drawn";
      if (!journal_)
        reason_ += ", and that cannot be drawn now: " + why_no_journal_ + "; use \"glrelay run --record\"";
    }
    if (is_draining_ || has_left_to_draw_) return true;
    if (!moves_) return false;
    const bool is_suspicious = !deliveries_.is_catching_up() || is_due_to_commands(cause_);
    if (++losses_ == 1 || (!is_suspicious && losses_ < kMostLossesInARow)) return true;
    reason_ += ", and the server before it was lost at the same commands";
    return false;
  }

  bool await_successor() {
    seek();
    std::unique_lock lock(mutex_);
    if (changed_.wait_until(lock,
                            std::max(*lost_at_ + patience_, std::chrono::steady_clock::now() + kLeastWait),
                            [&] { return successor_ || !journal_; }))
      return successor_ != nullptr;
    reason_ += ", and no server took over in " + std::to_string(patience_.count()) + " s (--failover-time)";
    // The program is shown only what follows the last colon of a lost connection's reason.
    if (!last_refusal_.empty() && last_refusal_.find(": ") == std::string::npos)
      reason_ += "; " + last_refusal_;
    return false;
  }

  void feed(const JournalContents& journal, const Deliveries::Handover& handover) {
    PoolServer& server = *server_;
    try {
      server.catch_up(journal, handover);
    } catch (const recording::RecordingError& error) {
      const std::lock_guard lock(mutex_);
      give_up_journal(error.what());
      server.session->cancel();
    }
    for (const v1::Ping& ping : handover.unanswered_pings) server.ping(ping.token(), ping.settles());
    server.ping(kAnsweredAll);
    const std::lock_guard lock(mutex_);
    is_feeding_ = false;
    changed_.notify_all();
  }

  const TransportOptions& options_;
  const std::chrono::seconds patience_;
  const bool moves_;
  const bool draws_reads_;
  const std::function<void(const std::string&)> warn_;

  std::mutex mutex_;
  std::condition_variable changed_;
  // Only the receiving thread changes it, and never while the feeder runs.
  std::shared_ptr<PoolServer> server_;
  std::shared_ptr<PoolServer> successor_;
  v1::ClientMessage hello_;
  // It does not change once there is a journal.
  v1::Welcome first_welcome_;
  std::optional<Journal> journal_;
  JournalContents frozen_;
  // Where the journal is to be compacted, once the frames up to there have come.
  std::optional<Milestone> milestone_;
  Deliveries deliveries_;
  std::string why_no_journal_;
  std::string last_refusal_;
  std::optional<std::chrono::steady_clock::time_point> lost_at_;
  // Since a server last answered all that it was sent.
  int losses_ = 0;
  std::atomic<bool> is_draining_ = false;
  bool has_left_to_draw_ = false;
  bool wants_successor_ = false;
  bool is_seeking_ = false;
  bool is_feeding_ = false;
  bool has_ended_ = false;
  bool has_moved_ = false;
  bool has_packed_ = false;
  bool has_new_images_ = false;

  // The sending thread's.
  proto::BatchUnpacker unpacker_;
  v1::ClientMessage sent_;
  // The receiving thread's.
  std::string received_;
  v1::ServerMessage message_;
  std::thread feeder_;
  std::string reason_;
  v1::EndCause cause_ = v1::END_UNKNOWN;
  bool reached_server_ = false;
  bool has_changed_driver_ = false;
};

}  // namespace

std::unique_ptr<GrpcSession> open_with_failover(const TransportOptions& options,
                                                std::function<void(const std::string&)> warn) {
  return std::make_unique<FailoverSession>(options, std::move(warn));
}

}  // namespace glrelay::client
