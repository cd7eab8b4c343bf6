#include "client_lib/link/link.h"

#include "client_lib/link/channel/channel.h"
#include "client_lib/link/channel/mailboxes.h"
#include "client_lib/link/frames/codec_choice.h"
#include "client_lib/link/frames/frame_flow.h"
#include "client_lib/link/frames/read_back_frames.h"
#include "client_lib/link/frames/window_presenter.h"
#include "os/printable.h"
#include "proto/protocol.h"
#include "proto/wire/batch_history.h"

namespace glrelay::client {
namespace {

// On loopback, waking the three processes in turn takes up to this long. A longer wait is for the drawing.
constexpr double kLongestNearTrip = 0.0005;

// A thread that waits for a reply has just sent the question.
thread_local double last_batch_at = 0;

v1::ClientMessage hello_for(const LinkOptions& options) {
  v1::ClientMessage message = hello_message(false);
  v1::Hello& hello = *message.mutable_hello();
  if (options.recording.next_file || options.failover) {
    hello.add_features(proto::kEffectsFeature);
    hello.add_features(proto::kFaultsFeature);
  }
  if (options.recording_mode.is_undrawn) hello.add_features(proto::kUndrawnFeature);
  if (options.recording_mode.draws_reads()) hello.add_features(proto::kReadsFeature);
  if (options.failover && options.failover->moves) hello.add_features(proto::kDrainFeature);
  // A journal or a recording may meet another server, and a saved frame must not depend on a worker that has
  // ended.
  if (!options.recording.next_file && !options.failover && options.options.frames_out.empty())
    hello.add_features(proto::kMemoryFeature);
  hello.set_device(options.device);
  hello.set_frames_per_second(options.recording_mode.frames_per_second);
  return message;
}

class ServerLink final : public Link {
 public:
  explicit ServerLink(const LinkOptions& options)
      : options_(options.options),
        sync_(options.sync),
        recording_mode_(options.recording_mode),
        can_fail_over_(options.failover && options.failover->moves),
        counters_(options.counters),
        save_frame_(options.save_frame),
        recorder_(options.recording, hello_for(options)),
        channel_(std::make_unique<Channel>(
            Endpoint(options_.server, options.credentials, options.failover), *counters_, hello_for(options),
            Channel::Handlers{std::bind_front(&ServerLink::receive, this),
                              [this](const std::string& reason) { end(reason); }},
            recorder_.is_on() ? &recorder_ : nullptr)),
        codec_{options_.codec, options_.check, options.samples_error} {
    send(FrameFlow::make_ping());  // The first measure of the link.
  }

  ServerLink(const ServerLink&) = delete;
  ServerLink& operator=(const ServerLink&) = delete;
  ~ServerLink() override {
    channel_.reset();
    try {
      if (!has_failed()) read_backs_.finish(), recorder_.finish();
    } catch (const std::runtime_error& error) {
      std::fprintf(stderr, "glrelay: %s\n", error.what());
    }
  }

  const ServerInfo& server() const override { return channel_->server(); }
  const Options& options() const override { return options_; }
  Counters& counters() const override { return *counters_; }

  DeviceInfo device() const override {
    const v1::Driver& driver = channel_->welcome().driver();
    return {driver.gpu() >= 0, driver.memory_megabytes(),
            proto::has_feature(channel_->welcome(), proto::kImagesFeature)};
  }

  ContextInfo create_context(const ContextOptions& options, uint32_t share) override {
    throw_if_failed();
    v1::ClientMessage message;
    v1::CreateContext& create = *message.mutable_create_context();
    const uint32_t id = ++last_id_;
    create.set_context(id);
    create.set_share(share);
    if (share != 0) contexts_meet_ = true;
    create.set_format(format_index(server(), options.format));
    write_context_options(options, create);
    mailboxes_.open(id);
    send(message);
    const double asked_at = os::now();
    const v1::ContextInfo info = mailboxes_.wait_for_info(id);
    count_wait({"(creating a context)"}, os::now() - asked_at);
    confirm_distance();
    if (info.refusal().empty()) return read_context_info(info);
    mailboxes_.close(id);
    throw Error("the server cannot make this context: " + os::printable(info.refusal()));
  }

  void destroy_context(uint32_t context) override {
    if (monitor_.is_abandoned()) return;
    v1::ClientMessage message;
    message.mutable_destroy_context()->set_context(context);
    send(message);
    mailboxes_.close(context);
  }

  void bind(uint32_t context, uint32_t draw, uint32_t read) override {
    {
      const std::lock_guard lock(surfaces_mutex_);
      for (const uint32_t surface : {draw, read}) {
        if (surface != 0 && first_users_.try_emplace(surface, context).first->second != context)
          contexts_meet_ = true;
      }
    }
    ++surface_messages_;
    v1::ClientMessage message;
    message.mutable_bind()->set_context(context);
    message.mutable_bind()->set_draw(draw);
    message.mutable_bind()->set_read(read);
    send(message);
  }

  std::pair<uint32_t, uint32_t> create_image(uint32_t context, const proto::ImageSource& source) override {
    throw_if_failed();
    v1::ClientMessage message;
    v1::CreateImage& create = *message.mutable_create_image();
    const uint32_t id = ++last_id_;
    contexts_meet_ = true;
    create.set_image(id);
    create.set_context(context);
    create.set_target(source.target);
    create.set_name(source.name);
    create.set_level(source.level);
    create.set_layer(source.layer);
    mailboxes_.open(id);
    send(message);
    const double asked_at = os::now();
    Reply reply;
    mailboxes_.wait_for_reply(id, reply);
    mailboxes_.close(id);
    count_wait({"eglCreateImage"}, os::now() - asked_at);
    constexpr uint32_t kEglSuccess = 0x3000;
    const auto error = proto::Reader(proto::as_bytes(reply.data)).get<uint32_t>();
    return {error == kEglSuccess ? id : 0, error};
  }

  void destroy_image(uint32_t image) override {
    v1::ClientMessage message;
    message.mutable_destroy_image()->set_image(image);
    send(message);
  }

  void send_batch(uint32_t context, proto::Bytes commands, bool large, bool more) override {
    if (monitor_.is_abandoned()) return;
    last_batch_at = os::now();
    const std::lock_guard lock(batch_mutex_);
    v1::Batch& batch = *batch_message_.mutable_batch();
    batch.set_context(context);
    pack(commands, batch);
    batch.set_large(large);
    batch.set_shares_memory(lends_replies_);
    batch.set_packing(lends_replies_        ? v1::PACKING_NONE
                      : frames_.is_narrow() ? v1::PACKING_ZSTD
                                            : v1::PACKING_LZ4);
    ++batches_;
    send(batch_message_, more);
  }

  void wait_for_reply(uint32_t context, const Cause* cause, Reply& reply) override {
    throw_if_failed();
    mailboxes_.wait_for_reply(context, reply);
    if (cause == nullptr) return;
    frames_.note_round_trip(os::now() - last_batch_at);
    count_wait(*cause, os::now() - last_batch_at);
  }

  void expect_large_reply() override {
    if (lends_replies_ || has_failed()) return;
    const std::lock_guard lock(surfaces_mutex_);
    lends_replies_ = shares_memory();
  }

  void expect_reply(uint32_t context) override { mailboxes_.expect_reply(context); }
  bool has_reply(uint32_t context) override { return mailboxes_.has_reply(context); }
  std::vector<Notice> take_notices(uint32_t context) override { return mailboxes_.take_notices(context); }
  Verdicts take_verdicts(uint32_t context) override { return mailboxes_.take_verdicts(context); }
  uint64_t verdicts_received() const override { return mailboxes_.verdicts_received(); }

  void count_wait(Cause cause, double seconds) override {
    counters_->note_round_trip(cause);
    counters_->far_round_trips += frames_.is_far() ? 1 : 0;
    counters_->latency_lost_us +=
        static_cast<uint64_t>(1e6 * std::min(seconds, std::max(round_trip(), kLongestNearTrip)));
  }

  void count_wait_for_pushed(double seconds) override {
    ++counters_->waits_for_pushed;
    counters_->waited_for_pushed_us += static_cast<uint64_t>(1e6 * seconds);
  }

  Activity activity() const override { return {surface_messages_, batches_, contexts_meet_}; }
  bool syncs_exactly() const override { return sync_ == Sync::kExact; }

  bool is_far() const override { return sync_ == Sync::kFar || frames_.is_far(); }
  bool skips_waits() const override { return !syncs_exactly() && is_far(); }
  double round_trip() const override { return frames_.round_trip(); }

  uint32_t create_surface(const SurfaceOptions& options, uint32_t color,
                          std::shared_ptr<FrameReceiver> receiver) override {
    throw_if_failed();
    const uint64_t screen = keeps_frames() ? 0 : channel_->welcome().screen();
    const uint32_t window =
        screen != 0 && window_of(options) != nullptr ? window_of(options)->offer_to_screen(screen) : 0;
    // Two threads must not both take the last place.
    const std::lock_guard lock(surfaces_mutex_);
    if (const uint32_t limit = channel_->welcome().max_surfaces(); frames_.surface_count() >= limit)
      throw Error("the server's limit of " + std::to_string(limit) + " surfaces is reached (--max-surfaces)");
    v1::ClientMessage message;
    v1::CreateSurface& create = *message.mutable_create_surface();
    create.set_surface(++last_id_);
    create.set_format(format_index(server(), options.format));
    create.set_width(options.size.width);
    create.set_height(options.size.height);
    create.set_double_buffered(options.double_buffered);
    create.set_offscreen(options.offscreen);
    create.set_has_no_window(recorder_.is_on() && !options.presenter);
    create.set_window(window);
    create.set_color(color);
    read_backs_.note_surface(options.presenter != nullptr);
    create.set_shares_memory(options.presenter && receiver && shares_memory());
    frames_.add_surface(create.surface(), std::move(receiver));
    send(message);
    return create.surface();
  }

  void wait_for_refusals() override {
    if (has_failed()) return;
    const double asked_at = os::now();
    ping();
    count_wait({"(creating a surface)"}, os::now() - asked_at);
  }

  std::string refusal(uint32_t surface, Size size) const override {
    return has_failed() ? "" : frames_.refusal(surface, size);
  }

  void resize_surface(uint32_t surface, Size size) override {
    if (has_failed()) return;
    frames_.forget_refusal(surface);
    ++surface_messages_;
    v1::ClientMessage message;
    message.mutable_resize_surface()->set_surface(surface);
    message.mutable_resize_surface()->set_width(size.width);
    message.mutable_resize_surface()->set_height(size.height);
    send(message);
  }

  void destroy_surface(uint32_t surface) override {
    if (monitor_.is_abandoned()) return;
    v1::ClientMessage message;
    message.mutable_destroy_surface()->set_surface(surface);
    send(message);
    frames_.remove_surface(surface);
    const std::lock_guard lock(surfaces_mutex_);
    first_users_.erase(surface);
  }

  void swap(uint32_t surface, const SurfaceOptions& options) override {
    throw_if_failed();
    ++surface_messages_;
    const pixels::CodecPolicy policy = frames_.begin_swap(surface);
    if (recording_mode_.is_undrawn) frames_.note_unsettled();
    v1::ClientMessage message;
    message.mutable_swap_buffers()->set_surface(surface);
    if (recording_mode_.frames_per_second > 0)
      message.mutable_swap_buffers()->set_time(static_cast<uint64_t>(1e4 * os::now()));
    const bool is_only_shown = options.presenter && !keeps_frames();
    codec_.ask(is_only_shown, policy, *message.mutable_swap_buffers());
    message.mutable_swap_buffers()->set_keeps_alpha(window_of(options) != nullptr &&
                                                    window_of(options)->shows_alpha());
    send(message);
    frames_.wait_for_room(surface);
    if (is_only_shown) frames_.wait_for_turn(surface);
    if (policy.budget != 0) frames_.pace(surface);
  }

  void wait_for_frames(uint32_t surface) override {
    throw_if_failed();
    if (!frames_.has_swaps(surface)) return;
    const double asked_at = os::now();
    frames_.wait_for_swaps(surface);
    count_wait({"(waiting for a frame)"}, os::now() - asked_at);
  }

  void settle_frames(bool will_be_read) override {
    if (has_failed()) return;
    const std::lock_guard lock(settling_mutex_);
    // The frames of an undrawn session have no pixels that could cover anything.
    if (recording_mode_.is_undrawn && !(will_be_read && recording_mode_.draws_reads())) return;
    if (!frames_.take_unsettled()) return;
    const double asked_at = os::now();
    ping(true);
    count_wait({"(before the window system uses a window)"}, os::now() - asked_at);
  }

  void note_flush() override {
    frames_.note_unsettled();
    if (keeps_frames() && !has_failed()) ping();
  }

  const FrameSaver& frame_saver() const override { return save_frame_; }
  void note_read_back(Size size, const std::function<std::string()>& png) override {
    read_backs_.add(size, png);
  }

  bool may_be_replayed() const override { return recorder_.is_on() || can_fail_over_; }
  bool is_recorded() const override { return recorder_.is_on(); }
  const RecordingMode& recording_mode() const override { return recording_mode_; }
  bool keeps_frames() const override { return !options_.frames_out.empty() || recorder_.is_on(); }

  void wind_up() override {
    if (has_failed()) return;
    ping();
    channel_->leave();
    read_backs_.finish();
    fail_unless_recorded([&] { recorder_.finish(); });
  }

  void fail(const std::string& reason) override {
    if (monitor_.is_abandoned()) return;
    end(reason);
    channel_->cancel();
  }

  bool has_failed() const override { return monitor_.has_failed(); }
  void throw_if_failed() const override { monitor_.throw_if_failed(); }

 private:
  void send(const v1::ClientMessage& message, bool more = false) {
    if (!has_failed()) fail_unless_recorded([&] { channel_->send(message, more); });
  }

  // Returns once the server has answered all that came before, or the session has failed.
  void ping(bool settles = false) {
    v1::ClientMessage message = FrameFlow::make_ping();
    message.mutable_ping()->set_settles(settles);
    send(message);
    frames_.wait_for_pong(message);
  }

  template <class Write>
  void fail_unless_recorded(Write write) {
    try {
      write();
    } catch (const std::runtime_error& error) {
      fail(error.what());
    }
  }

  // With the surfaces' lock held. A server with a screen is at the other end of an ssh login.
  bool shares_memory() {
    const v1::Welcome& welcome = channel_->welcome();
    if (shares_memory_) return *shares_memory_;
    const bool may_share =
        welcome.screen() == 0 && (options_.codec == Codec::kAuto || options_.codec == Codec::kLossless);
    const auto memory =
        may_share ? SharedFrames::open(channel_->endpoint().socket_path(), welcome.memory_ticket()) : nullptr;
    frames_.share(memory);
    return shares_memory_.emplace(memory != nullptr);
  }

  // The first ping may have waited for the worker to start, or for a busy processor, and few round trips
  // follow.
  void confirm_distance() {
    constexpr double kSurelyFar = 0.02;
    for (int i = 0; i < 12 && frames_.is_far() && !has_confirmed_distance_; ++i) {
      ping();
      if (i > 0 && round_trip() > kSurelyFar) break;
    }
    has_confirmed_distance_ = true;
  }

  // Nearby, compressing an upload takes longer than sending it. A recording has a zstd stream of its own.
  void pack(proto::Bytes commands, v1::Batch& batch) {
    const bool remembers = frames_.is_narrow() && !recorder_.is_on();
    batch.set_zstd_size(remembers ? commands.size() : 0);
    if (!remembers) return write_commands(commands, frames_.is_far() || frames_.is_narrow(), batch);
    if (!packer_) packer_.emplace();
    batch.set_lz4_size(0);
    packer_->pack(commands, *batch.mutable_commands());
  }

  void receive(const v1::ServerMessage& message, const Arrival& arrival) {
    if (message.has_frame()) return frames_.receive(message.frame(), arrival);
    if (message.has_pong()) return frames_.receive(message.pong(), arrival);
    if (message.has_surface_refusal()) return frames_.receive(message.surface_refusal());
    if (const std::string& refusal = message.notice().refusal(); !refusal.empty()) {
      constexpr int kMostRefusals = 16;
      if (++refusals_ <= kMostRefusals) guest::say(os::printable(refusal));
      return;
    }
    if (message.has_welcome()) {
      counters_->failovers += can_fail_over_ ? 1 : 0;
      return frames_.note_new_server();
    }
    if (const Loan loan = frames_.receive(message.reply(), arrival))
      return mailboxes_.receive(message, loan->memory->bytes_from(*loan), loan);
    if (!message.has_effects() && !message.has_undrawn_read()) mailboxes_.receive(message);
  }

  void end(const std::string& reason) {
    // Waiting threads stay put until the handler has run, since it may end the process.
    std::call_once(ended_, [&] {
      counters_->has_lost_session = true;
      if (options_.on_failure) options_.on_failure(reason);
      monitor_.fail(reason);
    });
  }

  Options options_;
  const Sync sync_;
  const RecordingMode recording_mode_;
  const bool can_fail_over_;
  std::atomic<bool> has_confirmed_distance_ = false;
  std::shared_ptr<Counters> counters_;
  const FrameSaver save_frame_;
  Recorder recorder_;
  std::atomic<uint32_t> last_id_ = 0;
  int refusals_ = 0;
  std::once_flag ended_;
  Monitor monitor_;
  Mailboxes mailboxes_{monitor_};
  FrameFlow frames_{monitor_, *counters_};
  std::mutex surfaces_mutex_;
  std::optional<bool> shares_memory_;
  // The context that each surface was first bound to.
  std::map<uint32_t, uint32_t> first_users_;
  std::atomic<bool> lends_replies_ = false;
  std::atomic<bool> contexts_meet_ = false;
  std::atomic<uint64_t> surface_messages_ = 0;
  std::atomic<uint64_t> batches_ = 0;
  ReadBackFrames read_backs_{frames_, *counters_, save_frame_};
  std::mutex settling_mutex_;
  // The one message for batches keeps its memory.
  std::mutex batch_mutex_;
  v1::ClientMessage batch_message_;
  std::optional<proto::BatchPacker> packer_;
  std::unique_ptr<Channel> channel_;
  const CodecChoice codec_;
};

}  // namespace

std::shared_ptr<Link> Link::open(const LinkOptions& options) {
  // In the child of a fork, the link's threads do not exist, and its recording is the parent's.
  return {new ServerLink(options), [forks = os::fork_count.load()](ServerLink* link) {
            if (forks == os::fork_count) delete link;
          }};
}

}  // namespace glrelay::client
