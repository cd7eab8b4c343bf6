#include "client_lib/api/replay/replay.h"

#include <set>

#include "client_lib/link/channel/channel.h"
#include "client_lib/link/frames/frame_flow.h"
#include "os/printable.h"
#include "proto/protocol.h"
#include "recording/history/cut.h"

namespace glrelay::client {
namespace {

using recording::FrameInfo;

std::string driver_of(const v1::ContextInfo& info) {
  return os::printable(info.renderer() + ", " + info.version());
}

// The driver has to work around the same program as it did when this was recorded.
v1::ClientMessage hello_for(const ReplayTask& task) {
  const recording::Contents& contents = task.contents;
  v1::ClientMessage hello = hello_message(false);
  hello.mutable_hello()->set_program(contents.hello.program());
  for (const std::string& variable : contents.hello.variables()) hello.mutable_hello()->add_variables(variable);
  if (contents.has_feature(proto::kEffectsFeature)) hello.mutable_hello()->add_features(proto::kEffectsFeature);
  if (task.on_answer) hello.mutable_hello()->add_features(proto::kFaultsFeature);
  if (task.on_drain) hello.mutable_hello()->add_features(proto::kDrainFeature);
  hello.mutable_hello()->set_task(task.name);
  hello.mutable_hello()->set_task_frames(std::ranges::count(task.wanted, true));
  return hello;
}

// Such as "4.5", from "4.5 (Core Profile) Mesa 22.3.6" or "OpenGL ES 3.2 Mesa".
std::string version_in(const std::string& text) {
  const size_t start = std::min(text.find_first_of("0123456789"), text.size());
  return text.substr(start, std::min<size_t>(text.find_first_not_of("0123456789.", start) - start, 3));
}

std::string name_of(const v1::CreateContext& context) {
  const std::string version = std::to_string(context.major()) + "." + std::to_string(context.minor());
  if (context.api() == v1::API_GLES) return "OpenGL ES " + version;
  return "OpenGL " + version + (context.api() == v1::API_CORE ? " core" : " compatibility");
}

// Finding what is left of the frames before the first takes less time than running them, but only if there are
// many.
bool is_worth_a_cut(const ReplayTask& task, uint64_t first) {
  return task.contents.has_feature(proto::kFaultsFeature) && !task.on_answer &&
         (first >= 64 || (first >= 2 && task.recording.whole_bytes() > uint64_t{64} << 20));
}

// The frames of glReadPixels belong to no surface.
constexpr uint32_t kNoSurface = 0;

class Replay {
 public:
  Replay(const ReplayTask& task, const Endpoint& server)
      : task_(task),
        recording_(task.recording),
        wanted_(task.wanted),
        end_(wanted_.rend() - std::find(wanted_.rbegin(), wanted_.rend(), true)),
        channel_(
            server, *counters_, hello_for(task),
            {std::bind_front(&Replay::receive, this), [this](const std::string& reason) { fail(reason); }}) {}

  std::string run() {
    if (task_.on_answer) {
      v1::ServerMessage welcome;
      *welcome.mutable_welcome() = channel_.welcome();
      task_.on_answer(welcome);
    }
    // Versions 1 and 2 do not say which flush made a frame, so then every frame is sent.
    if (std::ranges::count(task_.frames, proto::Position{0}, &FrameInfo::position) == 0) make_plan();
    try {
      recording_.read([this](v1::ClientMessage& message) { return take(message); },
                      [this](const v1::ServerMessage& message) { note_recorded(message); });
      wait_for_all_frames();
    } catch (const SessionLost& lost) {
      if (const auto lock = monitor_.lock(); thrown_) std::rethrow_exception(thrown_);
      throw ReplayLost(lost.what(), channel_.end_cause());
    }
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
      if (wanted_[frame]) shown_.push_back(frame), positions.push_back(task_.frames[frame].position);
    }
    if (std::ranges::adjacent_find(positions, std::greater_equal()) != positions.end())
      recording_.damaged("its frames are out of order");
    const recording::Trace& trace = task_.contents.trace;
    plan_ =
        task_.on_answer ? recording::Plan({}, std::move(positions)) : trace.plan_frames(std::move(positions));
    if (!shown_.empty() && is_worth_a_cut(task_, shown_[0])) {
      const auto read = [&](const auto& take) {
        recording_.read(take, [](const v1::ServerMessage& /*message*/) {});
      };
      cut_ = {read, trace, *plan_, proto::message_at(task_.frames[shown_[0]].position) - 1, true};
    }
    const auto receiver = std::make_shared<FrameReceiver>(nullptr, std::bind_front(&Replay::take_frame, this));
    receiver->allow({proto::kMaxSurfaceSize, proto::kMaxSurfaceSize});
    if (!task_.frames.empty() && task_.frames[0].kind == FrameInfo::kReadBack)
      flow_.add_surface(kNoSurface, receiver);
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

  void fail(const std::string& reason) { monitor_.fail(explained(reason)); }

  // A session that ends for a bad message may have been given a context that is too old, or none.
  std::string explained(const std::string& reason) const {
    const auto lock = monitor_.lock();
    if (channel_.end_cause() != v1::END_BAD_MESSAGE) return reason;
    const v1::Driver& driver = channel_.welcome().driver();
    for (const auto& [context, refusal] : refusals_) {
      if (!versions_.contains(context) && !versions_.empty()) continue;
      return "the server cannot make the " + refusal + "; its driver is " + os::printable(driver.renderer()) +
             ", with OpenGL " + os::printable(driver.version());
    }
    for (const auto& [context, versions] : versions_) {
      if (!versions.second.empty() && versions.second < versions.first)
        return reason + "; this was recorded with OpenGL " + versions.first +
               ", and the server's driver has only " + versions.second;
    }
    return reason;
  }

  void note_recorded(const v1::ServerMessage& message) {
    if (message.has_welcome()) recorded_formats_ = read_formats(message.welcome());
    const auto lock = monitor_.lock();
    if (message.has_context_info() && !message.context_info().renderer().empty() && drivers_.size() < 64) {
      drivers_[message.context_info().context()].first = driver_of(message.context_info());
      versions_[message.context_info().context()].first = version_in(message.context_info().version());
    }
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

  // Says whether it wants more.
  bool take(v1::ClientMessage& message) {
    if (message.has_hello() || message.has_ping() || message.has_received() || message.has_leaving() ||
        message.has_skip_frame() || message.has_replayed_messages() || message.has_rejoin())
      return true;
    if (plan_ && message.has_swap_buffers()) {
      const uint32_t surface = message.swap_buffers().surface();
      message.mutable_swap_buffers()->Clear(), message.mutable_swap_buffers()->set_surface(surface);
    }
    asked_for_ += plan_ ? plan_->apply(message) : 0;
    // Until a frame has been asked for, the other thread has none to hand over.
    for (; plan_ && asked_for_ == 0 && passed_ < end_ &&
           proto::message_at(task_.frames[passed_].position) < plan_->messages();
         ++passed_)
      task_.take(passed_, {}, nullptr);
    cut_.apply(message, [this](v1::ClientMessage& left) { send(left); });
    monitor_.throw_if_failed();
    if (task_.stops != nullptr && *task_.stops) throw SessionLost("the replay has been stopped");
    return task_.on_answer || (plan_ ? asked_for_ < shown_.size() : frames_ < end_);
  }

  void send(v1::ClientMessage& message) {
    if (message.has_create_context()) {
      message.mutable_create_context()->set_format(format_here(message.create_context().format()));
      const auto lock = monitor_.lock();
      asked_contexts_[message.create_context().context()] = name_of(message.create_context());
    }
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
  }

  void send_planned(const v1::ClientMessage& message) {
    const bool is_shown_swap = message.swap_buffers().shown();
    if (is_shown_swap) flow_.begin_swap(message.swap_buffers().surface());
    channel_.send(message, !is_shown_swap && message.batch().shown().empty());
    if (is_shown_swap) flow_.wait_for_room(message.swap_buffers().surface());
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
  void throw_if_refused() {
    const auto lock = monitor_.lock();
    for (const auto& [surface, reason] : refused_) {
      if (bound_.contains(surface))
        std::rethrow_exception(thrown_ = std::make_exception_ptr(std::runtime_error(reason)));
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
    if (message.has_draining() && task_.on_drain) task_.on_drain();
    if ((message.has_reply() || message.has_effects()) && task_.on_answer) task_.on_answer(message);
    if (!message.has_context_info()) return;
    const v1::ContextInfo& info = message.context_info();
    const auto lock = monitor_.lock();
    const auto asked = asked_contexts_.extract(info.context());
    if (!info.refusal().empty() && asked) {
      refusals_[info.context()] =
          asked.mapped() + " context that this recording needs (" + os::printable(info.refusal()) + ")";
    } else if (drivers_.size() < 64) {
      versions_[info.context()].second = version_in(info.version());
      drivers_[info.context()].second = driver_of(info);
    }
  }

  void take_frame(FrameReceiver::Cause cause, Size size, const uint32_t* pixels) try {
    if (cause == FrameReceiver::Cause::kRefinement) return;
    if (task_.stops != nullptr && *task_.stops)
      throw ReplayLost("the replay has been stopped", v1::END_UNKNOWN);
    if (plan_ && frames_ < shown_.size()) task_.take(shown_[frames_], size, pixels);
    if (!plan_ && frames_ < end_) task_.take(frames_, size, wanted_[frames_] ? pixels : nullptr);
    ++frames_;
  } catch (const std::exception&) {
    const auto lock = monitor_.lock();
    thrown_ = std::current_exception();
    throw;
  }

  const ReplayTask& task_;
  const recording::Recording& recording_;
  const std::vector<bool>& wanted_;
  // One past the last frame that is wanted.
  const uint64_t end_;
  // For a plan: the frames that are wanted, how many of them have been asked for, and how many
  // others have been passed on the way to the first.
  std::optional<recording::Plan> plan_;
  recording::Cut cut_;
  std::vector<uint64_t> shown_;
  uint64_t asked_for_ = 0;
  uint64_t passed_ = 0;
  std::vector<PixelFormat> recorded_formats_;

  std::map<uint32_t, std::shared_ptr<FrameReceiver>> receivers_;
  // Only the receiving thread changes it.
  std::atomic<uint64_t> frames_ = 0;
  // Under the monitor's lock. Each context's driver and version when it was recorded, and now.
  std::map<uint32_t, std::pair<std::string, std::string>> drivers_;
  std::map<uint32_t, std::pair<std::string, std::string>> versions_;
  // Under it too: the contexts that have not been answered, and those that have been refused.
  std::map<uint32_t, std::string> asked_contexts_;
  std::map<uint32_t, std::string> refusals_;
  // And what has ended the session on this side.
  std::exception_ptr thrown_;
  // Under it too: the surfaces that the server has refused, with the reasons, and those that have been bound.
  std::map<uint32_t, std::string> refused_;
  std::set<uint32_t> bound_;
  const std::shared_ptr<Counters> counters_ = map_counters();
  Monitor monitor_;
  FrameFlow flow_{monitor_, *counters_};
  Channel channel_;
};

}  // namespace

std::string replay(const ReplayTask& task, const Endpoint& server) { return Replay(task, server).run(); }

}  // namespace glrelay::client
