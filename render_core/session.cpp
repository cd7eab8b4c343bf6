#include "render_core/session.h"

#include <map>
#include <set>

#include "proto/opcodes.h"
#include "proto/wire/batch_history.h"
#include "proto/wire/packed_batch.h"
#include "render_core/context/context.h"
#include "render_core/driver/driver_id.h"
#include "render_core/effects/player.h"
#include "render_core/gl/state.h"
#include "render_core/message_output.h"
#include "render_core/messages.h"

namespace glrelay::render {

using proto::ProtocolError;

class Session::State {
 public:
  State(Backend& backend, const SessionLimits& limits, Send send, const v1::Driver* driver, Screen* screen,
        const SharedMemory& memory)
      : backend_(backend),
        limits_(limits),
        driver_(driver),
        ticket_(memory.ticket),
        output_(std::move(send), screen),
        frames_(output_, memory.bytes),
        scratch_(limits.memory) {
    limits_.surface_size = std::min(limits.surface_size, backend.traits().max_surface_size);
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    try {
      release();
    } catch (const BackendError&) {
      // Nothing is left to draw with, so there is no one to tell.
    }
  }

  void handle(const v1::ClientMessage& message, double arrived) {
    frames_.clock.begin_message(arrived);
    dispatch(message);
    frames_.clock.end_message();
  }

  void dispatch(const v1::ClientMessage& message) {
    if (message.has_hello() == welcomed_) throw ProtocolError("a session has one Hello, and it comes first");
    switch (message.kind_case()) {
      case v1::ClientMessage::kHello: return welcome(message.hello());
      case v1::ClientMessage::kCreateContext: return create_context(message.create_context());
      case v1::ClientMessage::kDestroyContext: return destroy_context(message.destroy_context().context());
      case v1::ClientMessage::kCreateSurface: return create_surface(message.create_surface());
      case v1::ClientMessage::kResizeSurface: return resize_surface(message.resize_surface());
      case v1::ClientMessage::kDestroySurface: return destroy_surface(message.destroy_surface().surface());
      case v1::ClientMessage::kCreateImage: return create_image(message.create_image());
      case v1::ClientMessage::kDestroyImage: return void(images_.erase(message.destroy_image().image()));
      case v1::ClientMessage::kBind: return bind(message.bind());
      case v1::ClientMessage::kBatch: return run(message.batch());
      case v1::ClientMessage::kSwapBuffers: return swap(message.swap_buffers());
      case v1::ClientMessage::kPing: return pong(message.ping());
      case v1::ClientMessage::kReplayedMessages: return player_.replay(message.replayed_messages());
      case v1::ClientMessage::kRejoin: return rejoin(message.rejoin());
      case v1::ClientMessage::kSkipFrame:
        return find(surfaces_, message.skip_frame().surface(), "surface")->skip_frame(false);
      // These are the transport's, and mean nothing in a session that cannot be resumed.
      case v1::ClientMessage::kReceived:
      case v1::ClientMessage::kLeaving: return;
      case v1::ClientMessage::KIND_NOT_SET: break;
    }
    throw ProtocolError("the client sent a kind of message that this server does not know");
  }

  void finish() { frames_.wait_until_sent(); }
  void watch_read_backs(OnReadBack watcher) { output_.on_read_back = std::move(watcher); }

  pixels::SharedPicture picture() {
    Surface* surface = current_ != nullptr ? current_->framebuffer.draw_surface() : nullptr;
    const pixels::SharedFrame front =
        surface != nullptr && !current_->may_be_in_begin_end() ? surface->front() : nullptr;
    return front ? front->picture() : nullptr;
  }

 private:
  struct ContextEntry {
    std::unique_ptr<Context> context;
    proto::LargeCommand large;
  };

  template <class T>
  static T& find(std::map<uint32_t, T>& objects, uint32_t id, const char* kind) {
    const auto found = objects.find(id);
    if (found == objects.end())
      throw ProtocolError(std::string("there is no ") + kind + " " + std::to_string(id));
    return found->second;
  }

  void check_format(uint32_t format) const {
    if (format >= backend_.traits().formats.size() || backend_.traits().formats[format].color != 0)
      throw ProtocolError("there is no pixel format " + std::to_string(format));
  }

  void check_size(uint32_t width, uint32_t height) const {
    if (width == 0 || height == 0 || std::max(width, height) > limits_.surface_size) {
      throw ProtocolError("a surface of " + std::to_string(width) + "x" + std::to_string(height) +
                          " is empty or past the server's limit of " + std::to_string(limits_.surface_size) +
                          " (--max-surface-size)");
    }
  }

  // What the waits that were dropped from a replay would have seen to.
  void finish_cut_work() {
    if (std::exchange(has_cut_work_, false) && current_ != nullptr && contexts_.size() > 1 &&
        !current_->has_begun)
      current_->quietly([] { gl.Finish(); });
  }

  void rejoin(const v1::Rejoin& rejoin) {
    player_.rejoin(rejoin.messages());
    for (const v1::ContextCounts& counts : rejoin.contexts()) {
      const auto found = contexts_.find(counts.context());
      if (found == contexts_.end()) continue;
      Context& context = *found->second.context;
      context.batches = counts.batches();
      context.set_errors(counts.error(), counts.stretch_error());
      context.debug_messages().take();
    }
  }

  void release() {
    finish_cut_work();
    current_ = nullptr;
    backend_.make_current(nullptr, nullptr, nullptr);
  }

  void welcome(const v1::Hello& hello) {
    welcomed_ = true;
    v1::ServerMessage message;
    v1::Welcome& welcome = *message.mutable_welcome();
    const BackendTraits& traits = backend_.traits();
    const auto asks_for = [&](const char* feature) { return proto::has_feature(hello, feature); };
    welcome.set_version(std::min(hello.version(), proto::kVersion));
    for (const char* feature : proto::kFeatures) {
      if (asks_for(feature) && (traits.has_images || std::string_view(feature) != proto::kImagesFeature))
        welcome.add_features(feature);
    }
    output_.client_predicts = asks_for(proto::kPredictFeature);
    allowed_codecs_ = read_policy(hello);
    client_may_share_ = asks_for(proto::kMemoryFeature);
    if (client_may_share_) welcome.set_memory_ticket(ticket_);
    client_takes_refusals_ = asks_for(proto::kRefuseFeature);
    client_unpacks_ = asks_for(proto::kPackFeature);
    for (const char* mode : proto::kModes) {
      if (asks_for(mode)) welcome.add_features(mode);
    }
    output_.is_recorded = asks_for(proto::kEffectsFeature);
    is_undrawn_ = output_.is_recorded && asks_for(proto::kUndrawnFeature);
    player_.start({output_.is_recorded, asks_for(proto::kFaultsFeature), is_undrawn_, limits_.surface_size,
                   asks_for(proto::kReadsFeature) ? hello.drawn_swaps() : 0});
    welcome.set_screen(output_.screen_id());
    welcome.set_backend(traits.name);
    welcome.set_max_surface_size(limits_.surface_size);
    welcome.set_has_gles(traits.has_gles);
    welcome.set_has_robustness(traits.has_robustness);
    welcome.set_max_surfaces(limits_.surfaces);
    for (const PixelFormat& format : traits.formats) {
      if (format.color == 0) write_format(format, *welcome.add_formats());
    }
    if (driver_ != nullptr) *welcome.mutable_driver() = *driver_;
    output_.send(message);
  }

  void create_context(const v1::CreateContext& create) {
    if (create.context() == 0 || contexts_.contains(create.context()))
      throw ProtocolError("a new context needs an unused id");
    check_format(create.format());
    Context* share = create.share() != 0 ? find(contexts_, create.share(), "context").context.get() : nullptr;
    v1::ServerMessage message;
    v1::ContextInfo& info = *message.mutable_context_info();
    info.set_context(create.context());
    try {
      if (contexts_.size() >= limits_.contexts) {
        throw BackendError("the server's limit of " + std::to_string(limits_.contexts) +
                           " contexts is reached (--max-contexts)");
      }
      finish_cut_work();
      current_ = nullptr;
      auto context = std::make_unique<Context>(create.context(), read_request(create), share, backend_, output_,
                                               scratch_, history_, images_);
      write_description(context->description(), info);
      if (output_.client_predicts) {
        info.set_initial_state(initial_state(*context));
        // Either mode changes some of the driver's answers.
        info.set_driver_id(driver_id() + backend_.traits().driver.renderer +
                           (is_undrawn_           ? proto::kUndrawnFeature
                            : output_.is_recorded ? proto::kEffectsFeature
                                                  : ""));
      }
      player_.add_context(*context, share);
      contexts_[create.context()].context = std::move(context);
    } catch (const BackendError& error) {
      info.set_refusal(error.what());
    }
    output_.send(message);
  }

  void destroy_context(uint32_t id) {
    if (const Context& context = *find(contexts_, id, "context").context; !context.query_targets.empty()) {
      if (current_ != &context) backend_.make_current(&context.native(), nullptr, nullptr);
      context.end_queries();
    }
    release();
    player_.remove_context(id);
    contexts_.erase(id);
  }

  void create_surface(const v1::CreateSurface& create) {
    if (create.surface() == 0 || surfaces_.contains(create.surface()))
      throw ProtocolError("a new surface needs an unused id");
    if (surfaces_.size() >= limits_.surfaces) {
      throw ProtocolError("the server's limit of " + std::to_string(limits_.surfaces) +
                          " surfaces is reached (--max-surfaces)");
    }
    check_format(create.format());
    check_size(create.width(), create.height());
    const bool is_on_screen = create.window() != 0 && output_.show_on_screen(create.surface(), create.window());
    const bool shares_memory =
        is_on_screen ? output_.screen_shares_memory() : client_may_share_ && create.shares_memory();
    const auto surface = std::make_shared<Surface>(
        backend_, frames_,
        SurfaceRequest{
            create.surface(),
            create.color() != 0 ? backend_.recolor(create.format(), create.color()) : create.format(),
            create.width(), create.height(), create.double_buffered(), create.offscreen(), shares_memory});
    give_size(*surface, create.width(), create.height());
    surfaces_[create.surface()] = surface;
  }

  void give_size(Surface& surface, uint32_t width, uint32_t height) {
    // A driver may promise memory that it takes only when it draws, and the worker would be killed then.
    const PixelFormat& format = surface.wanted_format();
    const uint64_t sample_bytes = (format.color != 0 ? 16 : 4) +
                                  (format.depth_bits + format.stencil_bits + 4 * format.accum_bits + 7) / 8;
    try {
      if (sample_bytes * std::max(format.samples, 1U) * width * height > limits_.memory)
        throw BackendError("it would take more memory than the server allows a client (--max-memory)");
      surface.resize(width, height);
    } catch (const BackendError& error) {
      refuse(surface, width, height, error);
    }
  }

  void refuse(Surface& surface, uint32_t width, uint32_t height, const BackendError& reason) {
    if (!client_takes_refusals_) throw BackendError(reason);
    surface.give_up();
    v1::ServerMessage message;
    v1::SurfaceRefusal& refusal = *message.mutable_surface_refusal();
    refusal.set_surface(surface.request().id);
    refusal.set_width(width);
    refusal.set_height(height);
    refusal.set_reason(reason.what());
    output_.send(message);
  }

  // A driver may find only now that it has no room for a surface.
  void activate(Context& context) {
    finish_cut_work();
    try {
      context.framebuffer.make_current();
    } catch (const BackendError& error) {
      release();
      for (Surface* surface :
           std::set{context.framebuffer.surface(Side::kDraw), context.framebuffer.surface(Side::kRead)}) {
        if (surface != nullptr) refuse(*surface, surface->request().width, surface->request().height, error);
      }
      context.framebuffer.make_current();
    }
    current_ = &context;
  }

  void resize_surface(const v1::ResizeSurface& resize) {
    check_size(resize.width(), resize.height());
    release();
    give_size(*find(surfaces_, resize.surface(), "surface"), resize.width(), resize.height());
    player_.forget_surface(resize.surface());
  }

  // A context that is bound to the surface keeps it alive.
  void destroy_surface(uint32_t id) {
    find(surfaces_, id, "surface")->stop_showing();
    output_.leave_screen(id);
    if (surfaces_[id].use_count() == 1) player_.forget_surface(id);
    surfaces_.erase(id);
  }

  void create_image(const v1::CreateImage& create) {
    if (!backend_.traits().has_images) throw ProtocolError("the server's driver has no EGL images");
    if (create.image() == 0 || images_.contains(create.image()))
      throw ProtocolError("a new image needs an unused id");
    Context& context = *find(contexts_, create.context(), "context").context;
    if (current_ != &context) activate(context);
    constexpr uint32_t kEglRenderbuffer = 0x30B9;
    const proto::ObjectKind kind =
        create.target() == kEglRenderbuffer ? proto::ObjectKind::kRenderbuffer : proto::ObjectKind::kTexture;
    NameMap& names = context.names(kind);
    player_.share_image(context, kind, create.name());
    MadeImage made = backend_.create_image(
        context.native(), {create.target(), names.to_driver(create.name()), create.level(), create.layer()});
    if (made.image) images_[create.image()] = std::move(made.image);
    output_.reply({create.image(), false, false, GL_NO_ERROR}, std::as_bytes(std::span(&made.error, 1)), {});
  }

  void bind(const v1::Bind& bind) {
    if ((bind.draw() == 0) != (bind.read() == 0))
      throw ProtocolError("a context needs both a draw and a read surface, or neither");
    const auto surface = [&](uint32_t id) { return id != 0 ? find(surfaces_, id, "surface") : nullptr; };
    Context& context = *find(contexts_, bind.context(), "context").context;
    release();
    player_.forget_bindings();
    context.framebuffer.set_surfaces(surface(bind.draw()), surface(bind.read()));
  }

  void run(const v1::Batch& batch) {
    ContextEntry& entry = find(contexts_, batch.context(), "context");
    Context& context = *entry.context;
    if (current_ != &context) activate(context);
    ++context.batches;
    has_cut_work_ = has_cut_work_ || batch.is_cut();
    const bool packs =
        client_unpacks_ && (batch.packing() == v1::PACKING_LZ4 || batch.packing() == v1::PACKING_ZSTD);
    output_.packing = static_cast<pixels::ArrayPacking>(packs ? batch.packing() : v1::PACKING_NONE);
    output_.reply_places = client_may_share_ && batch.shares_memory() ? &reply_places_ : nullptr;
    // A driver flushes by itself too, as at a blit or a change of framebuffer.
    frames_.reader.wait_until_reading();
    const proto::Bytes packed = proto::as_bytes(batch.commands());
    const proto::Bytes bytes = batch.zstd_size() != 0
                                   ? unpacker_.unpack(packed, batch.zstd_size())
                                   : proto::unpack_batch(packed, batch.lz4_size(), unpacked_);
    if (!batch.large()) {
      if (entry.large.unfinished()) throw ProtocolError("a batch interrupts a large command");
      player_.run_batch(context, batch, bytes);
    } else {
      const std::optional<proto::Command> command = entry.large.add(bytes);
      player_.run_piece(context, batch, command);
      if (command) entry.large.reset();
    }
    context.framebuffer.merge();
    context.send_verdicts();
    player_.end_batch(context);
  }

  void swap(const v1::SwapBuffers& swap) {
    Surface& surface = *find(surfaces_, swap.surface(), "surface");
    player_.before_swap(surface, swap);
    const std::function<void()> follow = [&] { current_->framebuffer.make_current(); };
    if (surface.inherit() && current_ != nullptr) follow();
    // Moving would leave the frame's fences unfinished, and the client would have to ask about them.
    const bool can_move = current_ != nullptr && current_->unfinished.fences.empty() &&
                          current_->framebuffer.can_move_from(surface);
    // So would keeping the frame on the GPU.
    if (current_ != nullptr && !current_->unfinished.fences.empty() && backend_.traits().keeps_frames)
      gl.Finish();
    surface.swap(output_.is_on_screen(swap.surface())
                     ? pixels::CodecPolicy{.fast_link = true, .knows_deltas = true}
                     : read_policy(swap, allowed_codecs_),
                 {swap.measure_error(), swap.sample_error()}, can_move ? follow : nullptr);
    if (current_ != nullptr) report_finished(*current_);
  }

  void pong(const v1::Ping& ping) {
    // The frames of such a session carry no pixels.
    if (ping.settles() && is_undrawn_ && player_.note_read(static_cast<uint32_t>(proto::Opcode::Finish))) {
      frames_.cue = {};
      for (const auto& [id, surface] : surfaces_) surface->show_front_again();
    }
    ping.settles() ? frames_.wait_until_exact() : frames_.wait_until_sent();
    output_.pong(ping.token());
  }

  Backend& backend_;
  SessionLimits limits_;
  const v1::Driver* driver_;
  const std::string ticket_;
  MessageOutput output_;
  FrameSender frames_;
  ReplyPlaces reply_places_{frames_.places};
  Player player_{frames_, output_, [this](const v1::ServerMessage& message) { output_.send(message); }};
  Scratch scratch_;
  DrawingHistory history_;
  std::string unpacked_;
  proto::BatchUnpacker unpacker_;
  bool welcomed_ = false;
  bool is_undrawn_ = false;
  bool has_cut_work_ = false;
  bool client_takes_refusals_ = false;
  bool client_may_share_ = false;
  bool client_unpacks_ = false;
  pixels::CodecPolicy allowed_codecs_;
  std::map<uint32_t, std::shared_ptr<Surface>> surfaces_;
  Images images_;
  std::map<uint32_t, ContextEntry> contexts_;
  Context* current_ = nullptr;
};

Session::Session(Backend& backend, const SessionLimits& limits, Send send, const v1::Driver* driver,
                 Screen* screen, const SharedMemory& memory)
    : state_(std::make_unique<State>(backend, limits, std::move(send), driver, screen, memory)) {}

Session::~Session() = default;

pixels::SharedPicture Session::picture() { return state_->picture(); }

void Session::watch_read_backs(OnReadBack watcher) { state_->watch_read_backs(std::move(watcher)); }

void Session::finish() { state_->finish(); }

void Session::handle(const v1::ClientMessage& message, double arrived) { state_->handle(message, arrived); }

}  // namespace glrelay::render
