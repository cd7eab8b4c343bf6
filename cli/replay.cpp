#include "cli/replay.h"

#include "client_lib/session/channel.h"
#include "client_lib/session/frame_builder.h"
#include "proto/printable.h"
#include "proto/protocol.h"
#include "proto/recording/replay_plan.h"

namespace glrelay::cli {
namespace {

using proto::FrameWork;

// Enough to keep the server busy, and few enough that memory does not depend on the recording's length.
constexpr uint64_t kSwapsInFlight = 8;

constexpr uint64_t kEnd = UINT64_MAX;

std::string driver_of(const v1::ContextInfo& info) {
  return proto::printable(info.renderer() + ", " + info.version());
}

class Replay {
 public:
  Replay(const proto::Recording& recording, const std::vector<bool>& wanted, const ServerChoice& server,
         const FrameTaker& take)
      : recording_(recording),
        wanted_(wanted),
        take_(take),
        end_(wanted.rend() - std::find(wanted.rbegin(), wanted.rend(), true)),
        has_flushes_(!std::ranges::all_of(
            recording.frames(), [](proto::FrameEntry frame) { return frame.has(proto::FrameEntry::kSwap); })),
        channel_({server.address, server.credentials}, *counters_, false,
                 {[this](const v1::ServerMessage& message) { receive(message); },
                  [this](const std::string& reason) { fail(reason); }}) {
    if (has_flushes_ || std::ranges::count(channel_.welcome().welcome().features(), proto::kSkipFeature) == 0)
      return;
    const std::vector<FrameWork> plan = proto::plan_replay(recording.frames(), wanted);
    for (size_t i = 0; i < end_; ++i) work_[recording.frames()[i].surface].push_back(plan[i]);
  }

  void run() {
    recording_.read([this](v1::ClientMessage& message) { return send(message); },
                    [this](const v1::ServerMessage& message) { note_recorded(message); });
    ping(kEnd);
    std::unique_lock lock(mutex_);
    wait(lock, [&] { return has_ponged_; });
    if (frames_ < end_)
      throw std::runtime_error("the replay ended after " + std::to_string(frames_) +
                               " frames, though the recording lists more");
    for (const auto& [context, drivers] : drivers_) {
      if (drivers.first.empty() || drivers.second.empty() || drivers.first == drivers.second) continue;
      std::fprintf(stderr, "glrelay: this was recorded on %s, and replayed on %s; the pictures may differ\n",
                   drivers.first.c_str(), drivers.second.c_str());
      break;
    }
  }

 private:
  template <class Condition>
  void wait(std::unique_lock<std::mutex>& lock, Condition condition) {
    changed_.wait(lock, [&] { return condition() || !failure_.empty(); });
    if (!failure_.empty()) throw std::runtime_error(failure_);
  }

  // The answer comes after every frame so far. The token is kEnd, or a surface that will have no more frames.
  void ping(uint64_t token) {
    v1::ClientMessage message;
    message.mutable_ping()->set_token(token);
    channel_.send(message);
  }

  void fail(const std::string& reason) {
    const std::lock_guard lock(mutex_);
    failure_ = reason + (refusal_.empty() ? "" : "; it had refused a context: " + refusal_);
    changed_.notify_all();
  }

  void note_recorded(const v1::ServerMessage& message) {
    if (message.has_welcome()) recorded_formats_ = client::read_formats(message.welcome());
    const std::lock_guard lock(mutex_);
    if (message.has_context_info() && !message.context_info().renderer().empty() && drivers_.size() < 64)
      drivers_[message.context_info().context()].first = driver_of(message.context_info());
  }

  // Each server numbers its pixel formats in its own way.
  uint32_t format_here(uint32_t recorded) const {
    if (recorded >= recorded_formats_.size())
      recording_.damaged("it uses a pixel format that it does not list");
    if (std::ranges::count(channel_.server().formats, recorded_formats_[recorded]) == 0)
      throw std::runtime_error("the server's " + proto::printable(channel_.server().backend) +
                               " back end lacks a pixel format that the recording uses");
    return client::format_index(channel_.server(), recorded_formats_[recorded]);
  }

  // Tells the server what it may leave out of the surface's next frame.
  void plan_next_frame(uint32_t surface) {
    const auto work = work_.find(surface);
    if (work == work_.end() || work->second.empty()) return;
    v1::ClientMessage message;
    message.mutable_skip_frame()->set_surface(surface);
    message.mutable_skip_frame()->set_draws(work->second.front() == FrameWork::kNone);
    if (work->second.front() != FrameWork::kShown) channel_.send(message, true);
    work->second.pop_front();
  }

  bool send(v1::ClientMessage& message) {
    if (message.has_hello() || message.has_ping() || message.has_received() || message.has_leaving() ||
        message.has_skip_frame())
      return true;
    if (message.has_create_context())
      message.mutable_create_context()->set_format(format_here(message.create_context().format()));
    if (message.has_create_surface())
      message.mutable_create_surface()->set_format(format_here(message.create_surface().format()));
    if (message.has_swap_buffers()) {
      const uint32_t surface = message.swap_buffers().surface();
      message.mutable_swap_buffers()->Clear();
      message.mutable_swap_buffers()->set_surface(surface);
      ++swaps_sent_;
    }
    channel_.send(message);
    if (message.has_create_surface()) plan_next_frame(message.create_surface().surface());
    if (message.has_destroy_surface()) ping(message.destroy_surface().surface());
    if (message.has_swap_buffers()) plan_next_frame(message.swap_buffers().surface());
    std::unique_lock lock(mutex_);
    wait(lock, [&] { return swaps_sent_ < swaps_answered_ + kSwapsInFlight; });
    return (has_flushes_ ? frames_ : swaps_sent_) < end_;
  }

  void receive(const v1::ServerMessage& message) {
    const v1::Frame& frame = message.frame();
    const bool counts = message.has_frame() && add_piece(frame) && (frame.swap() || has_flushes_);
    const std::lock_guard lock(mutex_);
    frames_ += counts ? 1 : 0;
    swaps_answered_ += counts && frame.swap() ? 1 : 0;
    has_ponged_ = has_ponged_ || message.pong().token() == kEnd;
    if (message.has_pong()) pictures_.erase(static_cast<uint32_t>(message.pong().token()));
    if (const v1::ContextInfo& info = message.context_info(); !info.refusal().empty()) {
      refusal_ = proto::printable(info.refusal());
    } else if (message.has_context_info() && drivers_.size() < 64) {
      drivers_[info.context()].second = driver_of(info);
    }
    changed_.notify_all();
  }

  // Says whether a frame is whole.
  bool add_piece(const v1::Frame& frame) {
    client::FrameBuilder& picture = pictures_[frame.surface()];
    const proto::Patch patch = client::read_patch(frame, rectangles_);
    if (!picture.add({static_cast<int>(frame.width()), static_cast<int>(frame.height())}, patch) ||
        frame.refinement())
      return false;
    if ((frame.swap() || has_flushes_) && frames_ < end_)
      take_(frames_, picture.size(), wanted_[frames_] ? picture.pixels().data() : nullptr);
    return true;
  }

  const proto::Recording& recording_;
  const std::vector<bool>& wanted_;
  const FrameTaker& take_;
  // One past the last frame that is wanted.
  const uint64_t end_;
  const bool has_flushes_;
  std::map<uint32_t, std::deque<FrameWork>> work_;
  std::vector<PixelFormat> recorded_formats_;
  uint64_t swaps_sent_ = 0;

  // The channel's thread has these two to itself, and is the only one to change those that follow the lock.
  std::map<uint32_t, client::FrameBuilder> pictures_;
  std::vector<proto::Rectangle> rectangles_;

  std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t frames_ = 0;
  uint64_t swaps_answered_ = 0;
  bool has_ponged_ = false;
  // Of each context: when it was recorded, and now.
  std::map<uint32_t, std::pair<std::string, std::string>> drivers_;
  std::string refusal_;
  std::string failure_;

  const std::shared_ptr<client::Counters> counters_ = client::map_counters("");
  client::Channel channel_;
};

}  // namespace

void replay(const proto::Recording& recording, const std::vector<bool>& wanted, const ServerChoice& server,
            const FrameTaker& take) {
  Replay(recording, wanted, server, take).run();
}

}  // namespace glrelay::cli
