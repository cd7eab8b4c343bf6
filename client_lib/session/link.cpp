#include "client_lib/session/link.h"

#include <map>

#include "client_lib/session/channel.h"
#include "client_lib/session/recorder.h"
#include "client_lib/session/swap_queue.h"
#include "proto/printable.h"

namespace glrelay::client {
namespace {

constexpr size_t kMaxNotices = 256;

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// A thread that waits for a reply has just sent the question.
thread_local double last_batch_at = 0;

class ServerLink final : public Link {
 public:
  explicit ServerLink(const LinkOptions& options)
      : options_(options.options),
        counters_(options.counters),
        recorder_(options.next_recording),
        channel_(std::make_unique<Channel>(
            Endpoint(options_.server, options.credentials), *counters_, false,
            Channel::Handlers{[this](const v1::ServerMessage& message) { receive(message); },
                              [this](const std::string& reason) { end(reason); }})) {
    ping();  // The first measure of the link.
  }

  ServerLink(const ServerLink&) = delete;
  ServerLink& operator=(const ServerLink&) = delete;
  ~ServerLink() override {
    channel_.reset();
    try {
      recorder_.finish();
    } catch (const std::runtime_error& error) {
      std::fprintf(stderr, "glrelay: %s\n", error.what());
    }
  }

  const ServerInfo& server() const override { return channel_->server(); }
  const Options& options() const override { return options_; }
  Counters& counters() const override { return *counters_; }

  ContextInfo create_context(const ContextOptions& options, uint32_t share) override {
    throw_if_failed();
    v1::ClientMessage message;
    v1::CreateContext& create = *message.mutable_create_context();
    const uint32_t id = ++last_id_;
    create.set_context(id);
    create.set_share(share);
    create.set_format(format_index(server(), options.format));
    write_context_options(options, create);
    std::unique_lock lock(mutex_);
    Mailbox& mailbox = contexts_[id];
    lock.unlock();
    send(message);
    lock.lock();
    count_round_trip(kCauseCreateContext);
    wait(lock, [&] { return mailbox.info.has_value(); });
    const v1::ContextInfo info = std::move(*mailbox.info);
    if (info.refusal().empty()) return read_context_info(info);
    contexts_.erase(id);
    throw Error("the server cannot make this context: " + proto::printable(info.refusal()));
  }

  void destroy_context(uint32_t context) override {
    if (abandoned_) return;
    v1::ClientMessage message;
    message.mutable_destroy_context()->set_context(context);
    send(message);
    const std::lock_guard lock(mutex_);
    contexts_.erase(context);
  }

  void bind(uint32_t context, uint32_t draw, uint32_t read) override {
    v1::ClientMessage message;
    message.mutable_bind()->set_context(context);
    message.mutable_bind()->set_draw(draw);
    message.mutable_bind()->set_read(read);
    send(message);
  }

  void send_batch(uint32_t context, proto::Bytes commands, bool large, bool more) override {
    if (abandoned_) return;
    last_batch_at = now();
    const std::lock_guard lock(batch_mutex_);
    v1::Batch& batch = *batch_message_.mutable_batch();
    batch.set_context(context);
    write_commands(commands, compresses_uploads_, batch);
    batch.set_large(large);
    send(batch_message_, more);
  }

  void wait_for_reply(uint32_t context, uint16_t cause, Reply& reply) override {
    throw_if_failed();
    std::unique_lock lock(mutex_);
    count_round_trip(cause);
    Mailbox& mailbox = contexts_[context];
    wait(lock, [&] { return mailbox.complete; });
    pacer_.note_round_trip(now() - last_batch_at);
    mailbox.complete = false;
    std::swap(reply, mailbox.reply);
    mailbox.reply.data.clear();
    mailbox.reply.debug.clear();
    if (mailbox.reply.data.capacity() > (size_t{32} << 20)) mailbox.reply.data.shrink_to_fit();
  }

  std::vector<Notice> take_notices(uint32_t context) override {
    if (failed_) return {};
    const std::lock_guard lock(mutex_);
    return std::exchange(contexts_[context].notices, {});
  }

  uint32_t create_surface(const SurfaceOptions& options, std::shared_ptr<FrameReceiver> receiver) override {
    throw_if_failed();
    v1::ClientMessage message;
    v1::CreateSurface& create = *message.mutable_create_surface();
    create.set_surface(++last_id_);
    create.set_format(format_index(server(), options.format));
    create.set_width(options.size.width);
    create.set_height(options.size.height);
    create.set_double_buffered(options.double_buffered);
    create.set_offscreen(options.offscreen);
    {
      const std::lock_guard lock(mutex_);
      const bool may_be_lossy = options.presenter && !keeps_frames() && options_.codec != Codec::kLossless;
      surfaces_[create.surface()] = {std::move(receiver), may_be_lossy};
    }
    send(message);
    return create.surface();
  }

  void resize_surface(uint32_t surface, Size size) override {
    v1::ClientMessage message;
    message.mutable_resize_surface()->set_surface(surface);
    message.mutable_resize_surface()->set_width(size.width);
    message.mutable_resize_surface()->set_height(size.height);
    send(message);
  }

  void destroy_surface(uint32_t surface) override {
    if (abandoned_) return;
    v1::ClientMessage message;
    message.mutable_destroy_surface()->set_surface(surface);
    send(message);
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return failed_ || surfaces_[surface].swaps.empty(); });
    surfaces_.erase(surface);
  }

  void swap(uint32_t surface) override {
    throw_if_failed();
    std::unique_lock lock(mutex_);
    Frames& frames = surfaces_[surface];
    frames.swaps.add(now());
    const proto::CodecPolicy policy = pacer_.policy();
    v1::ClientMessage message;
    v1::SwapBuffers& swap = *message.mutable_swap_buffers();
    swap.set_surface(surface);
    swap.set_byte_budget(frames.may_be_lossy ? policy.budget : 0);
    swap.set_always_jpeg(frames.may_be_lossy && options_.codec == Codec::kJpeg);
    swap.set_fast_link(policy.fast_link);
    swap.set_measure_error(frames.may_be_lossy && options_.check);
    lock.unlock();
    send(message);
    lock.lock();
    wait(lock, [&] { return frames.swaps.has_room(pacer_); });
    if (policy.budget == 0) return;
    const std::chrono::duration<double> pause(frames.swaps.pause(now()));
    lock.unlock();
    std::this_thread::sleep_for(pause);
  }

  void wait_for_frames(uint32_t surface) override {
    throw_if_failed();
    std::unique_lock lock(mutex_);
    const Frames& frames = surfaces_[surface];
    if (!frames.swaps.empty()) count_round_trip(kCauseWaitForFrame);
    wait(lock, [&] { return frames.swaps.empty(); });
  }

  bool keeps_frames() const override { return !options_.frames_out.empty() || recorder_.is_on(); }

  void wind_up() override {
    if (failed_) return;
    const uint64_t token = ping();
    {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return failed_ || last_pong_ >= token; });
    }
    channel_->leave();
    record([&] { recorder_.finish(); });
  }

  void fail(const std::string& reason) override {
    if (abandoned_) return;
    end(reason);
    channel_->cancel();
  }

  bool has_failed() const override { return failed_; }

  void throw_if_failed() const override {
    if (abandoned_) throw Error("a connection cannot be used in the child of a fork; make a new context there");
    if (!failed_) return;
    const std::lock_guard lock(mutex_);
    throw SessionLost(failure_);
  }

  void abandon() override { abandoned_ = failed_ = true; }

 private:
  struct Mailbox {
    std::optional<v1::ContextInfo> info;
    Reply reply;
    bool complete = false;
    std::vector<Notice> notices;
  };

  struct Frames {
    std::shared_ptr<FrameReceiver> receiver;
    bool may_be_lossy = false;
    SwapQueue swaps = {};
  };

  // The token is the time, so the answer says how long it took.
  uint64_t ping() {
    const auto token = static_cast<uint64_t>(now() * 1e6);
    v1::ClientMessage message;
    message.mutable_ping()->set_token(token);
    send(message);
    return token;
  }

  void send(const v1::ClientMessage& message, bool more = false) {
    if (failed_) return;
    // A recording has to have the messages of all threads in the order in which the server gets them.
    const std::lock_guard lock(send_mutex_);
    record([&] { recorder_.add(message, channel_->welcome()); });
    channel_->send(message, more);
  }

  template <class Write>
  void record(Write write) {
    try {
      if (recorder_.is_on()) write();
    } catch (const std::runtime_error& error) {
      fail(error.what());
    }
  }

  template <class Condition>
  void wait(std::unique_lock<std::mutex>& lock, Condition condition) {
    changed_.wait(lock, [&] { return failed_ || condition(); });
    if (!condition()) throw SessionLost(failure_);
  }

  void count_round_trip(uint16_t cause) {
    ++counters_->round_trips;
    counters_->latency_lost_us += static_cast<uint64_t>(pacer_.round_trip() * 1e6);
    ++counters_->round_trips_by_opcode[cause];
  }

  Mailbox& mailbox_of(uint32_t context) {
    const auto found = contexts_.find(context);
    if (found == contexts_.end() || found->second.complete)
      throw proto::ProtocolError("it answered what was not asked");
    return found->second;
  }

  void receive(const v1::ServerMessage& message) {
    if (recorder_.is_on()) recorder_.add(message);
    if (message.has_frame()) return receive_frame(message.frame());
    {
      const std::lock_guard lock(mutex_);
      if (message.has_reply()) {
        Mailbox& mailbox = mailbox_of(message.reply().context());
        append_reply(message.reply(), mailbox.reply);
        mailbox.complete = !message.reply().more();
      } else if (message.has_context_info()) {
        mailbox_of(message.context_info().context()).info = message.context_info();
      } else if (message.has_pong()) {
        last_pong_ = std::max(last_pong_, message.pong().token());
        pacer_.note_round_trip(std::max(1e-6, now() - 1e-6 * static_cast<double>(message.pong().token())));
        note_arrival(message.pong().time(), 0);
      } else if (message.has_notice()) {
        const auto found = contexts_.find(message.notice().context());
        // A context that never looks loses nothing by this: it can still ask.
        if (found != contexts_.end() && found->second.notices.size() < kMaxNotices)
          found->second.notices.push_back(read_notice(message.notice()));
      }
    }
    changed_.notify_all();
  }

  void note_arrival(uint64_t server_time, uint64_t bytes) {
    pacer_.note_arrival(1e-6 * static_cast<double>(server_time), now(), ready_since_, bytes);
    // Nearby, compressing an upload takes longer than sending it.
    compresses_uploads_ = pacer_.is_far() || pacer_.is_limited();
  }

  void receive_frame(const v1::Frame& frame) {
    std::unique_lock lock(mutex_);
    note_arrival(frame.time(), frame.pixels().size());
    auto found = surfaces_.find(frame.surface());
    // The front buffer of a surface can be flushed just before the surface is destroyed.
    if (found == surfaces_.end()) return;
    const std::shared_ptr<FrameReceiver> receiver = found->second.receiver;
    lock.unlock();
    const proto::Patch patch = read_patch(frame, rectangles_);
    if (receiver)
      receiver->receive({static_cast<int>(frame.width()), static_cast<int>(frame.height())}, patch,
                        frame.refinement());
    ready_since_ = now();
    if (frame.more() || frame.refinement()) return;
    ++counters_->frames;
    if (options_.check) counters_->note_error(frame.squared_error(), uint64_t{frame.width()} * frame.height());
    lock.lock();
    found = surfaces_.find(frame.surface());
    if (!frame.swap() || found == surfaces_.end() || found->second.swaps.empty()) return;
    counters_->note_latency(found->second.swaps.take(ready_since_));
    lock.unlock();
    changed_.notify_all();
  }

  void end(const std::string& reason) {
    // Waiting threads stay put until the handler has run, since it may end the process.
    std::call_once(ended_, [&] {
      if (options_.on_failure) options_.on_failure(reason);
      const std::lock_guard lock(mutex_);
      failure_ = reason;
      failed_ = true;
    });
    changed_.notify_all();
  }

  Options options_;
  std::shared_ptr<Counters> counters_;
  Recorder recorder_;
  std::mutex send_mutex_;
  std::atomic<uint32_t> last_id_ = 0;
  std::atomic<bool> failed_ = false;
  std::atomic<bool> abandoned_ = false;
  std::once_flag ended_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::map<uint32_t, Mailbox> contexts_;
  std::map<uint32_t, Frames> surfaces_;
  Pacer pacer_;
  uint64_t last_pong_ = 0;
  std::string failure_;

  std::mutex batch_mutex_;
  v1::ClientMessage batch_message_;
  std::atomic<bool> compresses_uploads_ = false;

  // Only the channel's thread uses these two.
  std::vector<proto::Rectangle> rectangles_;
  double ready_since_ = 0;
  std::unique_ptr<Channel> channel_;
};

}  // namespace

std::shared_ptr<Link> Link::open(const LinkOptions& options) { return std::make_shared<ServerLink>(options); }

}  // namespace glrelay::client
