#include "client_lib/fronts/windows/x11/x_window.h"

#include <algorithm>
#include <utility>

#include "client_lib/api/fronts.h"
#include "client_lib/fronts/windows/changes.h"
#include "client_lib/fronts/windows/x11/request_watch.h"
#include "client_lib/fronts/windows/x11/screen_mark.h"
#include "client_lib/fronts/windows/x11/x_image.h"

namespace glrelay::windows {
namespace {

// After this, the connection is taken to have met a grab. Pixels that are not shared may cross a slow link.
std::chrono::microseconds longest_put(const XImageBuffer& image) {
  const int64_t bytes = image.is_shared() ? 0 : int64_t{4} * image.size().width * image.size().height;
  return std::chrono::milliseconds(250) + std::chrono::microseconds(bytes);
}

// Each put makes the X server report its damage, which takes about as long as copying this many pixels.
constexpr int64_t kPixelsPerPut = 30000;

// Past this many of X's drawings, all of the window counts as drawn over.
constexpr size_t kMostDrawings = 256;
constexpr Rectangle kEverything{0, 0, 1 << 16, 1 << 16};

class XWindow final : public NativeWindow,
                      public FrameConnection::Listener,
                      public WatchedDrawable,
                      public std::enable_shared_from_this<XWindow> {
 public:
  XWindow(std::shared_ptr<XDisplay> display, uint32_t drawable, const xcb_get_geometry_reply_t& geometry,
          uint32_t visual)
      : display_(std::move(display)),
        connection_(display_->frame_connection()),
        drawable_(drawable),
        visual_(visual),
        depth_(geometry.depth),
        size_(Size{geometry.width, geometry.height}) {}

  XWindow(const XWindow&) = delete;
  XWindow& operator=(const XWindow&) = delete;

  ~XWindow() override {
    connection_->tidy(drawable_);
    connection_->post([gc = gc_.load(), damage = damage_.load()](xcb_connection_t* x) {
      if (gc != 0) xcb().xcb_free_gc(x, gc);
      if (damage != 0) loaded<XcbDamage>().xcb_damage_destroy(x, damage);
    });
  }

  void watch_events() {
    connection_->listen(drawable_, weak_from_this());
    display_->ask([this](xcb_connection_t* x) {
      if (!watch_requests(x, drawable_, weak_from_this())) guest::has_unwatched_windows = true;
    });
    if (visual_ == 0) return;
    connection_->post([self = shared_from_this()](xcb_connection_t* x) {
      const uint32_t events = XCB_EVENT_MASK_EXPOSURE | XCB_EVENT_MASK_STRUCTURE_NOTIFY;
      xcb().xcb_change_window_attributes(x, self->drawable_, XCB_CW_EVENT_MASK, &events);
      self->connection_->mark([self] { self->may_have_resized_ = self->gets_events_ = true; });
    });
  }

  uint32_t* begin_frame(Size size) override {
    std::unique_lock lock(mutex_);
    const std::shared_ptr<XImageBuffer> old = image_;
    const bool has_size = old && old->size() == size;
    if (has_size && old->writable() != nullptr && (tried_sharing_ || !connection_->can_share_memory()))
      return old->writable();
    lock.unlock();
    const bool tries_sharing = connection_->can_share_memory();
    auto image = std::make_shared<XImageBuffer>(connection_, size);
    if (has_size && old->is_mapped())
      std::copy_n(old->pixels(), size_t{1} * size.width * size.height, image->writable());
    lock.lock();
    tried_sharing_ = tries_sharing;
    has_frame_ = has_size && has_frame_;
    needs_all_ = true;
    return (image_ = std::move(image))->writable();
  }

  bool show_lent(const client::Loan& frame, std::span<const Rectangle> changed) override {
    if (!connection_->can_share_memory()) return false;
    if (!segment_ || !segment_->is_of(*frame)) segment_ = XSegment::of(connection_, frame->memory);
    if (segment_->id() == 0) return false;
    std::unique_lock lock(mutex_);
    needs_all_ = needs_all_ || !image_ || image_->size() != frame->size;
    image_ = std::make_shared<XImageBuffer>(segment_, frame);
    show(changed, lock);
    return true;
  }

  // The next frame is decoded into the same memory, and a frame counts only once it is on the screen.
  void end_frame(std::span<const Rectangle> changed) override {
    std::unique_lock lock(mutex_);
    show(changed, lock);
  }

  void end_refinement(std::span<const Rectangle> changed) override {
    std::unique_lock lock(mutex_);
    // After a failover, the picture of a frame that was shown may come in a new image.
    has_frame_ = true;
    late_.insert(late_.end(), changed.begin(), changed.end());
    start_putting();
    wait_for_puts(lock);
  }

  void close() override { leave_alone(); }

  void leave_alone() override {
    client::settle_frames(false);
    std::unique_lock lock(mutex_);
    is_left_alone_ = true;
    wait_for_puts(lock);
  }

  void before_x_draws() override {
    // The frame that is being swapped will cover it anyway.
    if (swapping != this) leave_alone();
    if (visual_ == 0) has_x_drawn_ = true, client::expect_native_drawing();
  }

  void add_native_drawing(bool certain, proto::RunWriter& runs) override {
    if (visual_ != 0 || !(has_x_drawn_.exchange(false) || certain)) return;
    client::settle_frames(false);
    std::optional<Image> now = display_->read(drawable_);
    has_x_drawn_ = false;
    if (!now) return;
    const std::lock_guard lock(mutex_);
    known_.resize(now->pixels.size());
    const uint32_t mask = depth_ == 32 ? ~0U : 0xFFFFFF;
    const size_t width = now->size.width;
    for (size_t at = 0, end = 0; at < known_.size(); at = std::max(end, at + 1)) {
      const size_t row_end = (at / width + 1) * width;
      for (end = at; end < row_end && ((now->pixels[end] ^ known_[end]) & mask) != 0; ++end)
        known_[end] = now->pixels[end] |= ~mask;
      if (end > at)
        runs.add(4 * (known_.size() - row_end + at % width),
                 std::as_bytes(std::span(&now->pixels[at], end - at)));
    }
  }

  void before_resize() override { may_have_resized_ = true; }

  // Our own connection tells of a new size too, but the program's may be ahead of it. Where X is far away, a
  // question for every event would cost too much.
  bool may_have_new_size() override {
    const uint64_t activity = display_->activity();
    return activity_.exchange(activity) != activity && connection_->can_share_memory();
  }

  bool is_costly_to_ask() override { return is_shown_by_server() && client::is_waiting_costly(); }

  uint32_t offer_to_screen(uint64_t screen) override {
    if (visual_ != 0)
      display_->ask([&](xcb_connection_t* x) { is_offered_ = mark_for_screen(x, drawable_, screen); });
    return is_offered_ ? drawable_ : 0;
  }

  void swap(Surface& surface) override {
    swapping = this;
    // The frame arrives on another connection, and must not overtake what the program has drawn or mapped.
    // Where the server shows it, the program's requests share the link with its commands, and so set out ahead
    // of them.
    is_costly_to_ask() ? display_->ask(xcb().xcb_flush) : display_->sync();
    swapping = nullptr;
    if (is_shown_by_server()) return surface.swap();
    const bool is_ours_served = is_served();
    surface.swap();
    if (is_ours_served && is_served()) return;
    client::wait_for_frames(surface);
    put_on_programs_connection();
  }

  std::optional<Size> wanted_size(bool certain) override {
    // An event's own size may be older than an answer that has already been used.
    if (visual_ != 0 && (may_have_resized_.exchange(false) || certain || !gets_events_ || !is_served())) {
      const std::optional<Size> size = display_->size_of(drawable_);
      size ? size_.store(*size) : on_destroy();
    }
    return size_;
  }

  bool is_destroyed() override { return destroyed_; }
  uint32_t visual() const override { return visual_; }
  bool shows_alpha() const override { return depth_ == 32; }

 private:
  bool is_served() const { return connection_->is_served(); }

  void show(std::span<const Rectangle> changed, std::unique_lock<std::mutex>& lock) {
    has_frame_ = has_new_frame_ = true;
    is_left_alone_ = false;
    if (visual_ == 0)
      known_.assign(image_->pixels(),
                    image_->pixels() + size_t{1} * image_->size().width * image_->size().height);
    needs_all_ = needs_all_ || !is_served() || !connection_->reports_damage();
    if (!needs_all_) waiting_.add(changed);
    start_putting();
    wait_for_puts(lock);
  }

  bool is_shown_by_server() {
    const std::lock_guard lock(mutex_);
    return is_offered_ && !image_;
  }

  void on_size(Size size) override {
    if (size != size_.load()) may_have_resized_ = true;
  }

  void on_destroy() override {
    destroyed_ = true;
    display_->has_lost_window = true;
  }

  // X has just painted the background there, which was reported as a drawing. If it has drawn anything else,
  // the last frame is not what the window is meant to show.
  void on_expose(Rectangle area, bool has_more) override {
    const std::lock_guard lock(mutex_);
    cut_out(drawings_, area);
    exposed_.push_back(area);
    if (has_more) return;
    if (has_frame_ && !is_left_alone_ && drawings_.empty()) {
      late_.insert(late_.end(), exposed_.begin(), exposed_.end());
      start_putting();
    }
    exposed_.clear();
  }

  // Our own puts are reported too, between their two marks. Anything more is someone else's.
  void on_damage(uint32_t damage, Rectangle area) override {
    const std::lock_guard lock(mutex_);
    if (damage != damage_ || (own_damage_ -= area_of(area)) >= 0) return;
    is_overdrawn_ = true;
    drawings_.push_back(area);
    if (drawings_.size() > kMostDrawings) drawings_ = {kEverything};
  }

  void wait_for_puts(std::unique_lock<std::mutex>& lock) {
    if (image_ && is_served() && !put_.wait_for(lock, longest_put(*image_), [&] { return !is_putting_; }))
      connection_->note_stall();
  }

  // With the lock held.
  void start_putting() {
    if (std::exchange(is_putting_, true)) return;
    const FrameConnection::Job put = std::bind_front(&XWindow::put_waiting, shared_from_this());
    if (has_new_frame_) return connection_->post(put);
    // What is late first hears of all that X has drawn.
    connection_->post([connection = connection_, put](xcb_connection_t* /*x*/) {
      connection->mark([connection, put] { connection->post(put); });
    });
  }

  void prepare(xcb_connection_t* x) {
    const uint32_t no_events = 0;
    xcb().xcb_create_gc(x, gc_ = xcb().xcb_generate_id(x), drawable_, XCB_GC_GRAPHICS_EXPOSURES, &no_events);
    if (!connection_->reports_damage()) return;
    damage_ = xcb().xcb_generate_id(x);
    loaded<XcbDamage>().xcb_damage_create(x, damage_, drawable_, XCB_DAMAGE_REPORT_LEVEL_RAW_RECTANGLES);
  }

  void put_waiting(xcb_connection_t* x) {
    if (gc_ == 0) prepare(x);
    std::unique_lock lock(mutex_);
    if (std::exchange(is_gc_muted_, false)) {
      // If a grab held this up together with a put, that put could not be muted.
      lock.unlock();
      set_function(x, XCB_GX_COPY);
      return connection_->mark([self = shared_from_this()] {
        self->connection_->post(std::bind_front(&XWindow::put_waiting, self));
      });
    }
    const std::shared_ptr<const XImageBuffer> image = image_;
    // A new image that is still being decoded has nothing to show.
    const bool is_frame = has_frame_ && std::exchange(has_new_frame_, false);
    const bool puts_all = is_frame && (std::exchange(needs_all_, false) || is_overdrawn_);
    std::vector<Rectangle> areas = waiting_.take(is_frame && image->is_shared() ? kPixelsPerPut : 0);
    for (const Rectangle& drawing : drawings_) cut_out(late_, drawing);
    areas.insert(areas.end(), late_.begin(), late_.end());
    late_.clear();
    if (puts_all) areas = {{0, 0, image->size().width, image->size().height}};
    if (!has_frame_) areas.clear();
    lock.unlock();
    int64_t pixels = 0;
    for (const Rectangle& area : areas) pixels += area_of(area);
    const auto self = shared_from_this();
    connection_->mark([self, pixels, puts_all, is_frame] { self->on_puts_begin(pixels, puts_all, is_frame); });
    for (const Rectangle& area : areas) image->put({x, drawable_, gc_, depth_}, area);
    // The X server reads the image until then.
    connection_->mark([self, image] { self->on_puts_end(); });
  }

  void on_puts_begin(int64_t pixels, bool puts_all, bool is_frame) {
    const std::lock_guard lock(mutex_);
    own_damage_ = pixels;
    if (puts_all) is_overdrawn_ = false, drawings_.clear();
    // X had drawn before this frame, and the news has come only now.
    if (is_frame && is_overdrawn_) has_new_frame_ = true;
  }

  void on_puts_end() {
    std::unique_lock lock(mutex_);
    own_damage_ = 0;
    is_putting_ = false;
    if ((has_frame_ && has_new_frame_) || !waiting_.empty() || !late_.empty()) return start_putting();
    lock.unlock();
    put_.notify_all();
  }

  // This is the one connection that works during the program's own grab.
  void put_on_programs_connection() {
    std::unique_lock lock(mutex_);
    const std::shared_ptr<const XImageBuffer> image = image_;
    // A put that the grab has held up may be of an older image, and would cover this one.
    const bool mutes = is_putting_ && gc_ != 0;
    lock.unlock();
    if (!image) return;
    display_->ask([&](xcb_connection_t* x) {
      const Xcb& calls = xcb();
      if (mutes) set_function(x, XCB_GX_NOOP);
      const Target target{x, drawable_, calls.xcb_generate_id(x), depth_};
      calls.xcb_discard_reply(x, calls.xcb_create_gc_checked(x, target.gc, drawable_, 0, nullptr).sequence);
      image->send(target, {0, 0, image->size().width, image->size().height});
      owned(calls.xcb_request_check(x, calls.xcb_free_gc_checked(x, target.gc)));
    });
    if (!mutes) return;
    lock.lock();
    is_gc_muted_ = needs_all_ = has_new_frame_ = true;
    start_putting();
  }

  void set_function(xcb_connection_t* x, uint32_t function) const {
    xcb().xcb_discard_reply(x, xcb().xcb_change_gc_checked(x, gc_, XCB_GC_FUNCTION, &function).sequence);
  }

  static inline thread_local const XWindow* swapping = nullptr;

  const std::shared_ptr<XDisplay> display_;
  const std::shared_ptr<FrameConnection> connection_;
  const uint32_t drawable_;
  const uint32_t visual_;
  const uint8_t depth_;
  // Made by the first put.
  std::atomic<uint32_t> gc_ = 0;
  std::atomic<uint32_t> damage_ = 0;

  std::atomic<Size> size_;
  std::atomic<uint64_t> activity_ = 0;
  std::atomic<bool> gets_events_ = false;
  std::atomic<bool> may_have_resized_ = false;
  std::atomic<bool> destroyed_ = false;
  std::atomic<bool> is_offered_ = false;
  std::atomic<bool> has_x_drawn_ = false;
  // Only the receiving thread uses it.
  std::shared_ptr<const XSegment> segment_;

  std::mutex mutex_;
  std::condition_variable put_;
  std::shared_ptr<XImageBuffer> image_;
  // What a pixmap holds unless X has drawn there.
  std::vector<uint32_t> known_;
  bool tried_sharing_ = false;
  bool has_frame_ = false;
  bool has_new_frame_ = false;
  // What has to be put: all of the image, or these parts.
  bool needs_all_ = false;
  Changes waiting_{16384};
  bool is_putting_ = false;
  bool is_gc_muted_ = false;
  int64_t own_damage_ = 0;
  // Since the last frame, and where, unless the background has been painted over it.
  bool is_overdrawn_ = false;
  std::vector<Rectangle> drawings_;
  // What has been refined or exposed, and is put around those.
  std::vector<Rectangle> late_;
  std::vector<Rectangle> exposed_;
  // Until the next frame, nothing is repainted.
  bool is_left_alone_ = false;
};

}  // namespace

std::shared_ptr<NativeWindow> open_x_window(std::shared_ptr<XDisplay> display, uint32_t drawable) {
  std::unique_ptr<xcb_get_geometry_reply_t, Free> geometry;
  uint32_t visual = 0;
  bool is_little_endian = true;
  display->ask([&](xcb_connection_t* x) {
    const xcb_get_window_attributes_cookie_t question = xcb().xcb_get_window_attributes(x, drawable);
    geometry = reply_to(x, xcb().xcb_get_geometry(x, drawable), xcb().xcb_get_geometry_reply);
    if (const auto attributes = reply_to(x, question, xcb().xcb_get_window_attributes_reply))
      visual = attributes->visual;
    is_little_endian = !geometry || xcb().xcb_get_setup(x)->image_byte_order == XCB_IMAGE_ORDER_LSB_FIRST;
  });
  if (!geometry) return nullptr;
  if ((geometry->depth != 24 && geometry->depth != 32) || !is_little_endian) {
    throw Error("a window needs a depth of 24 or 32 bits on a little-endian X server; this one has " +
                std::to_string(geometry->depth));
  }
  const auto window = std::make_shared<XWindow>(std::move(display), drawable, *geometry, visual);
  window->watch_events();
  return window;
}

}  // namespace glrelay::windows
