#include "client_lib/api/replay/replay.h"

#include <set>

#include "client_lib/link/channel/channel.h"
#include "client_lib/link/frames/frame_flow.h"
#include "os/printable.h"
#include "proto/protocol.h"

namespace glrelay::client {
namespace {

using recording::FrameInfo;

std::string driver_of(const v1::ContextInfo& info) {
  return os::printable(info.renderer() + ", " + info.version());
}

// The driver has to work around the same program as it did when this was recorded.
v1::ClientMessage hello_for(const recording::Contents& contents) {
  v1::ClientMessage hello = hello_message(false);
  hello.mutable_hello()->set_program(contents.hello.program());
  for (const std::string& variable : contents.hello.variables()) hello.mutable_hello()->add_variables(variable);
  if (contents.has_feature(proto::kEffectsFeature)) hello.mutable_hello()->add_features(proto::kEffectsFeature);
  return hello;
}

// The frames of glReadPixels belong to no surface.
constexpr uint32_t kNoSurface = 0;

class Replay {
 public:
  Replay(const recording::Recording& recording, const recording::Contents& contents,
         const std::vector<bool>& wanted, const Endpoint& server, const FrameTaker& take)
      : recording_(recording),
        contents_(contents),
        wanted_(wanted),
        take_(take),
        end_(wanted.rend() - std::find(wanted.rbegin(), wanted.rend(), true)),
        channel_(
            server, *counters_, hello_for(contents),
            {std::bind_front(&Replay::receive, this), [this](const std::string& reason) { fail(reason); }}) {
    if (!contents.has_read_backs() && recording.frames().size() != wanted.size())
      recording.damaged("its index does not list its frames");
    // Versions 1 and 2 do not say which flush made a frame, so then every frame is sent.
    if (std::ranges::count(contents.frames, proto::Position{0}, &FrameInfo::position) == 0) make_plan();
  }

  std::string run() {
    recording_.read([this](v1::ClientMessage& message) { return send(message); },
                    [this](const v1::ServerMessage& message) { note_recorded(message); });
    wait_for_all_frames();
    if (frames_ < (plan_ ? shown_.size() : end_))
      throw std::runtime_error("the replay ended after " + std::to_string(frames_) +
                               " frames, though the recording lists more");
    const auto lock = monitor_.lock();
    for (const auto& [context, drivers] : drivers_) {
      if (!drivers.first.empty() && !drivers.second.empty() && drivers.first != drivers.second)
        return "this was recorded on " + drivers.first + ", and replayed on " + drivers.second +
               "; the pictures may differ";
    }
    return "";
  }

 private:
  // The server sends only the frames that are wanted. If the recording has effects, it also leaves out draws.
  void make_plan() {
    std::vector<proto::Position> positions;
    for (uint64_t frame = 0; frame < end_; ++frame) {
      if (wanted_[frame]) shown_.push_back(frame), positions.push_back(contents_.frames[frame].position);
    }
    if (std::ranges::adjacent_find(positions, std::greater_equal()) != positions.end())
      recording_.damaged("its frames are out of order");
    plan_ = contents_.trace.plan_frames(std::move(positions));
    const auto receiver = std::make_shared<FrameReceiver>(nullptr, std::bind_front(&Replay::take_frame, this));
    receiver->allow({proto::kMaxSurfaceSize, proto::kMaxSurfaceSize});
    if (contents_.has_read_backs()) flow_.add_surface(kNoSurface, receiver);
    v1::ClientMessage message;
    message.set_replayed_messages(UINT64_MAX);
    channel_.send(message, true);
  }

  void wait_for_all_frames() {
    const v1::ClientMessage ping = FrameFlow::make_ping();
    channel_.send(ping);
    flow_.wait_for_pong(ping);
    monitor_.throw_if_failed();
  }

  void fail(const std::string& reason) {
    monitor_.fail(reason + (refusal_.empty() ? "" : "; it had refused a context: " + refusal_));
  }

  void note_recorded(const v1::ServerMessage& message) {
    if (message.has_welcome()) recorded_formats_ = read_formats(message.welcome());
    const auto lock = monitor_.lock();
    if (message.has_context_info() && !message.context_info().renderer().empty() && drivers_.size() < 64)
      drivers_[message.context_info().context()].first = driver_of(message.context_info());
  }

  // Each server numbers its pixel formats in its own way.
  uint32_t format_here(uint32_t recorded) const {
    if (recorded >= recorded_formats_.size())
      recording_.damaged("it uses a pixel format that it does not list");
    if (std::ranges::count(channel_.server().formats, recorded_formats_[recorded]) == 0)
      throw std::runtime_error("the server's " + os::printable(channel_.server().backend) +
                               " back end lacks a pixel format that the recording uses");
    return format_index(channel_.server(), recorded_formats_[recorded]);
  }

  bool send(v1::ClientMessage& message) {
    if (message.has_hello() || message.has_ping() || message.has_received() || message.has_leaving() ||
        message.has_skip_frame() || message.has_replayed_messages())
      return true;
    if (message.has_create_context())
      message.mutable_create_context()->set_format(format_here(message.create_context().format()));
    if (message.has_bind()) {
      const auto lock = monitor_.lock();
      bound_.insert({message.bind().draw(), message.bind().read()});
    }
    if (plan_ && recording::is_numbered(message)) return send_planned(message);
    if (message.has_create_surface()) {
      create_surface(message);
    } else if (message.has_swap_buffers()) {
      swap(message.swap_buffers().surface());
    } else {
      if (message.has_resize_surface()) allow_size(message.resize_surface());
      channel_.send(message);
      if (message.has_destroy_surface()) forget_surface(message.destroy_surface().surface());
    }
    monitor_.throw_if_failed();
    return plan_ || frames_ < end_;
  }

  bool send_planned(v1::ClientMessage& message) {
    const uint32_t surface = message.swap_buffers().surface();
    if (message.has_swap_buffers())
      message.mutable_swap_buffers()->Clear(), message.mutable_swap_buffers()->set_surface(surface);
    const size_t frames = plan_->apply(message);
    const bool is_shown_swap = frames != 0 && message.has_swap_buffers();
    if (is_shown_swap) flow_.begin_swap(surface);
    asked_for_ += frames;
    // Until a frame has been asked for, the other thread has none to hand over.
    for (; asked_for_ == 0 && proto::message_at(contents_.frames[passed_].position) < plan_->messages();
         ++passed_)
      take_(passed_, {}, nullptr);
    channel_.send(message, frames == 0);
    if (is_shown_swap) flow_.wait_for_room(surface);
    monitor_.throw_if_failed();
    return asked_for_ < shown_.size();
  }

  void create_surface(v1::ClientMessage& message) {
    v1::CreateSurface& create = *message.mutable_create_surface();
    create.set_format(format_here(create.format()));
    const auto receiver = std::make_shared<FrameReceiver>(nullptr, std::bind_front(&Replay::take_frame, this));
    flow_.add_surface(create.surface(), receivers_[create.surface()] = receiver);
    allow_size(create);
    channel_.send(message);
  }

  template <class Message>
  void allow_size(const Message& message) {
    if (const auto found = receivers_.find(message.surface()); found != receivers_.end())
      found->second->allow({static_cast<int>(message.width()), static_cast<int>(message.height())});
  }

  // The recording counts a frame that was flushed just before its surface was destroyed, so that has to arrive.
  void forget_surface(uint32_t surface) {
    wait_for_all_frames();
    flow_.remove_surface(surface);
    receivers_.erase(surface);
  }

  // The swap asks for an exact frame, whatever the recorded one allowed.
  void swap(uint32_t surface) {
    v1::ClientMessage message;
    message.mutable_swap_buffers()->set_surface(surface);
    flow_.begin_swap(surface);
    channel_.send(message);
    flow_.wait_for_room(surface);
  }

  // A surface that the program never bound may have been refused to it too.
  void throw_if_refused() const {
    const auto lock = monitor_.lock();
    for (const auto& [surface, reason] : refused_) {
      if (bound_.contains(surface)) throw std::runtime_error(reason);
    }
  }

  void receive(const v1::ServerMessage& message, const Arrival& arrival) {
    if (message.has_surface_refusal()) {
      const auto lock = monitor_.lock();
      refused_[message.surface_refusal().surface()] = refusal_text(message.surface_refusal());
    }
    if (message.has_frame()) throw_if_refused();
    if (message.has_frame()) return flow_.receive(message.frame(), arrival);
    if (message.has_pong()) return flow_.receive(message.pong(), arrival);
    if (!message.has_context_info()) return;
    const v1::ContextInfo& info = message.context_info();
    const auto lock = monitor_.lock();
    if (!info.refusal().empty()) {
      refusal_ = os::printable(info.refusal());
    } else if (drivers_.size() < 64) {
      drivers_[info.context()].second = driver_of(info);
    }
  }

  void take_frame(FrameReceiver::Cause cause, Size size, const uint32_t* pixels) {
    if (cause == FrameReceiver::Cause::kRefinement) return;
    if (plan_ && frames_ < shown_.size()) take_(shown_[frames_], size, pixels);
    if (!plan_ && frames_ < end_) take_(frames_, size, wanted_[frames_] ? pixels : nullptr);
    ++frames_;
  }

  const recording::Recording& recording_;
  const recording::Contents& contents_;
  const std::vector<bool>& wanted_;
  const FrameTaker& take_;
  // One past the last frame that is wanted.
  const uint64_t end_;
  // For a plan: the frames that are wanted, how many of them have been asked for, and how many
  // others have been passed on the way to the first.
  std::optional<recording::Plan> plan_;
  std::vector<uint64_t> shown_;
  uint64_t asked_for_ = 0;
  uint64_t passed_ = 0;
  std::vector<PixelFormat> recorded_formats_;

  std::map<uint32_t, std::shared_ptr<FrameReceiver>> receivers_;
  // Only the receiving thread changes these two.
  std::atomic<uint64_t> frames_ = 0;
  std::string refusal_;
  // Under the monitor's lock. Each context's driver when it was recorded, and now.
  std::map<uint32_t, std::pair<std::string, std::string>> drivers_;
  // Under it too: the surfaces that the server has refused, with the reasons, and those that have been bound.
  std::map<uint32_t, std::string> refused_;
  std::set<uint32_t> bound_;
  const std::shared_ptr<Counters> counters_ = map_counters();
  Monitor monitor_;
  FrameFlow flow_{monitor_, *counters_};
  Channel channel_;
};

}  // namespace

std::string replay(const recording::Recording& recording, const recording::Contents& contents,
                   const std::vector<bool>& wanted, const Endpoint& server, const FrameTaker& take) {
  return Replay(recording, contents, wanted, server, take).run();
}

}  // namespace glrelay::client
