#include "render_core/effects/player.h"

#include "proto/relay.pb.h"
#include "render_core/commands/batch.h"
#include "render_core/effects/effect_of.h"
#include "render_core/effects/leaving_out.h"
#include "render_core/effects/tracking/tracker.h"
#include "render_core/gl/read_back.h"

namespace glrelay::render {

struct Player::ContextTools {
  CommandRunner runner;
  std::optional<CoverageTest> coverage = {};
};

class Player::BatchRun final : public Performer {
 public:
  BatchRun(Player& player, Context& context, const v1::Batch& batch)
      : player_(player),
        context_(context),
        tools_(*player.tools_.at(context.id())),
        left_out_(batch.left_out()),
        shown_(batch.shown()) {
    if (left_out_.size() % 2 != 0) throw proto::ProtocolError("malformed batch: its plan has half a step");
  }

  void run(const proto::Command& command) {
    while (!left_out_.empty() && left_out_[1] < number_) left_out_ = left_out_.subspan(2);
    while (!shown_.empty() && shown_[0] < number_) shown_ = shown_.subspan(1);
    command_ = command;
    effect_ = effect_of(command.opcode);
    const bool was_unsure = is_unsure();
    if (player_.options_.reports_faults)
      player_.output_.position = proto::position_of(player_.message_, number_);
    if (Tracker* tracker = player_.tracker_.get()) {
      tracker->log.begin_command(number_);
      tracker->follow(context_, *tools_.coverage, command, effect_, *this);
    } else {
      perform(false);
    }
    if (player_.options_.reports_faults) report_fault(was_unsure);
    ++number_;
  }

  void perform(bool is_optional) override {
    const bool is_shown = !shown_.empty() && shown_[0] == number_;
    player_.frames_.cue = {proto::position_of(player_.message_, number_),
                           player_.showing(is_shown, is_optional)};
    if (is_shown && effect_ == Effect::kReadPixels) show_read_pixels();
    if (is_shown && effect_ == Effect::kReadTexture) show_read_texture();
    tools_.runner.run(
        command_, effect_,
        (!left_out_.empty() && left_out_[0] <= number_) || (is_optional && player_.leaves_all_out()));
    // The client has to ask for the result, so that it is known whether the program wants it.
    if (player_.options_.is_undrawn && effect_ == Effect::kBeginQuery) context_.unfinished.queries.clear();
  }

  void unmute() override { tools_.runner.unmute(); }

  void note_undrawn_read() override { player_.note_read(command_.opcode); }

 private:
  void show_read_pixels() {
    const proto::Parameters at(command_);
    const Area area = Area::sized(at["x"], at["y"], at["width"], at["height"]);
    if (area.empty() || std::max(area.width(), area.height()) > player_.options_.largest_frame)
      throw proto::ProtocolError(
          "a glReadPixels that is to be a frame is empty, or past the server's limit (--max-surface-size)");
    unmute();
    show(read_picture(context_, area));
  }

  void show_read_texture() {
    unmute();
    const pixels::SharedPicture picture = read_texture_picture(context_, proto::Parameters(command_));
    if (!picture) throw proto::ProtocolError("a read of a texture that is to be a frame gives no picture");
    show(picture);
  }

  // Within a primitive, asking for the error would be one.
  bool is_unsure() const {
    return context_.has_begun ||
           (context_.may_be_in_begin_end() && (!player_.tracker_ || player_.tracker_->has_given_up()));
  }

  void report_fault(bool was_unsure) {
    if (!is_unsure()) context_.collect_error();
    const GLenum error = context_.take_fault();
    if (error == GL_NO_ERROR) return;
    // The message has to stay far below its limit.
    constexpr int kMostFaults = 1 << 16;
    v1::Effects& report = *player_.report_;
    if (report.faults_size() == kMostFaults) return;
    v1::Fault& fault = *report.add_faults();
    fault.set_command(number_);
    fault.set_error(error);
    fault.set_is_vague(was_unsure || report.faults_size() == kMostFaults);
  }

  void show(const pixels::SharedPicture& picture) {
    player_.frames_.submit(
        {{0, picture->width, picture->height, FrameKind::kFlush}, pixels::frame_of(picture), {}});
  }

  Player& player_;
  Context& context_;
  ContextTools& tools_;
  std::span<const uint32_t> left_out_;
  std::span<const uint32_t> shown_;
  uint32_t number_ = 0;
  proto::Command command_{};
  Effect effect_ = Effect::kState;
};

Player::Player(FrameSender& frames, Output& output, Send send)
    : frames_(frames), output_(output), send_(std::move(send)), report_(std::make_unique<v1::Effects>()) {}

Player::~Player() = default;

void Player::start(const PlayerOptions& options) {
  options_ = options;
  swaps_to_draw_ = options.drawn_swaps;
  if (!options.has_effects) return;
  tracker_ = std::make_unique<Tracker>([this](v1::ServerMessage& message) {
    v1::Effects& effects = *message.mutable_effects();
    if (!effects.more() && report_->has_counts()) {
      *effects.mutable_faults() = report_->faults();
      *effects.mutable_counts() = report_->counts();
    }
    send_(message);
  });
}

void Player::rejoin(uint64_t messages) {
  if (messages < message_ || messages > replayed_messages_ || messages > proto::message_at(UINT64_MAX) / 2)
    throw proto::ProtocolError("a session can rejoin only at a later message of its replay");
  message_ = messages;
}

void Player::replay(uint64_t messages) {
  if (message_ != 0) throw proto::ProtocolError("a replay has to begin with the session");
  replayed_messages_ = messages;
  // A session that is all replay has nothing to report.
  if (messages == UINT64_MAX) tracker_.reset();
}

void Player::add_context(Context& context, const Context* share) {
  auto tools = std::make_unique<ContextTools>(ContextTools{{context, options_.has_effects}});
  if (options_.has_effects)
    tools->coverage.emplace(context, share != nullptr ? &*tools_.at(share->id())->coverage : nullptr);
  tools_[context.id()] = std::move(tools);
  if (tracker_) tracker_->add_context(context, share);
}

void Player::remove_context(uint32_t id) {
  if (tracker_) tracker_->remove_context(id);
  tools_.erase(id);
}

void Player::forget_surface(uint32_t id) {
  if (tracker_) tracker_->forget_surface(id);
}

void Player::forget_bindings() {
  if (tracker_) tracker_->forget_bindings();
}

void Player::share_image(const Context& context, proto::ObjectKind kind, uint32_t name) {
  if (tracker_) tracker_->share_image(context, kind, name);
}

bool Player::note_read(uint32_t opcode) {
  if (!leaves_all_out()) return swaps_to_draw_ = options_.drawn_swaps, true;
  v1::ServerMessage message;
  message.set_undrawn_read(opcode);
  if (!std::exchange(has_read_undrawn_, true)) send_(message);
  return false;
}

FrameCue::Showing Player::showing(bool is_shown, bool has_nothing_new) const {
  if (is_shown) return FrameCue::kAlways;
  if (is_replayed() || (options_.is_undrawn && has_nothing_new)) return FrameCue::kNever;
  return options_.is_undrawn ? FrameCue::kWithoutPixels : FrameCue::kAsUsual;
}

void Player::begin_message() {
  frames_.cue = {proto::position_of(++message_), showing(false, false)};
  output_.is_replayed = is_replayed();
  if (tracker_) tracker_->log.begin_message(message_, is_replayed());
}

void Player::run_batch(Context& context, const v1::Batch& batch, proto::Bytes commands) {
  begin_message();
  if (!tracker_ && !options_.reports_faults && batch.left_out().empty() && batch.shown().empty() &&
      !tools_.at(context.id())->runner.is_muted())
    return render::run_batch(context, commands);
  BatchRun run(*this, context, batch);
  proto::for_each_command(commands, [&](const proto::Command& command) { run.run(command); });
  run.unmute();
}

void Player::run_piece(Context& context, const v1::Batch& batch, const std::optional<proto::Command>& command) {
  begin_message();
  if (!command) return;
  BatchRun run(*this, context, batch);
  run.run(*command);
  run.unmute();
}

void Player::end_batch(const Context& context) {
  if (options_.reports_faults && tracker_) {
    v1::ContextCounts& counts = *report_->mutable_counts();
    const auto errors = context.has_begun ? std::nullopt : context.errors();
    counts.set_context(context.id());
    counts.set_batches(context.batches);
    counts.set_is_midway(!errors);
    if (errors) counts.set_error(errors->first), counts.set_stretch_error(errors->second);
  }
  if (tracker_) tracker_->log.end_message();
  if (!tracker_ && !report_->faults().empty()) {
    v1::ServerMessage message;
    report_->set_message(message_);
    *message.mutable_effects() = *report_;
    send_(message);
  }
  if (options_.reports_faults) report_->Clear();
}

void Player::before_swap(Surface& surface, const v1::SwapBuffers& swap) {
  begin_message();
  frames_.cue.showing = showing(swap.shown(), false);
  const bool is_left_out = leaves_all_out() || (swap.left_out() && !swap.shown());
  if (options_.is_undrawn || is_left_out) surface.skip_frame(is_left_out);
  if (swaps_to_draw_ != 0 && !is_replayed()) --swaps_to_draw_;
  if (!tracker_) return;
  tracker_->log.begin_command(0);
  tracker_->follow_swap(surface);
  tracker_->log.end_message();
}

}  // namespace glrelay::render
