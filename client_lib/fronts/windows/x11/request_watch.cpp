#include "client_lib/fronts/windows/x11/request_watch.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <mutex>
#include <set>
#include <span>
#include <string_view>
#include <vector>

#include "client_lib/api/fronts.h"
#include "client_lib/link/guest/calls.h"
#include "os/forks.h"

namespace glrelay::windows {
namespace {

enum class Family : uint8_t { kOther, kCore, kShm, kRender };
constexpr std::pair<std::string_view, Family> kExtensions[] = {{"MIT-SHM", Family::kShm},
                                                               {"RENDER", Family::kRender}};

// A request's first words, as they are when its length fits the first.
using Words = std::array<uint32_t, 5>;

// Which of a request's words name what it reads and what it draws to. Zero for none.
struct Touch {
  Family family;
  uint8_t first_opcode;
  uint8_t last_opcode;
  uint8_t source;
  uint8_t target;
};

constexpr Touch kTouches[] = {
    {Family::kCore, XCB_CLEAR_AREA, XCB_CLEAR_AREA, 0, 1},
    {Family::kCore, XCB_COPY_AREA, XCB_COPY_PLANE, 1, 2},
    {Family::kCore, XCB_POLY_POINT, XCB_PUT_IMAGE, 0, 1},
    {Family::kCore, XCB_POLY_TEXT_8, XCB_IMAGE_TEXT_16, 0, 1},
    {Family::kShm, XCB_SHM_PUT_IMAGE, XCB_SHM_PUT_IMAGE, 0, 1},
    // Composite, the shapes, the glyphs, FillRectangles and AddTraps.
    {Family::kRender, 8, 8, 2, 4},
    {Family::kRender, 10, 13, 2, 3},
    {Family::kRender, 23, 25, 2, 3},
    {Family::kRender, 26, 26, 0, 2},
    {Family::kRender, 32, 32, 0, 1},
};
constexpr uint8_t kCreatePicture = 4;
constexpr uint8_t kFreePicture = 7;

// Two X servers may use one id. That only costs a wait.
struct Watch {
  std::mutex mutex;
  std::multimap<uint32_t, std::weak_ptr<WatchedDrawable>> drawables;
  std::set<uint32_t> roots;
  // The drawable of each picture of RENDER's.
  std::map<uint32_t, uint32_t> pictures;
  // By the extension's opcode.
  std::array<std::atomic<Family>, 256> families{};
  // How much of a request Xlib has yet to write.
  std::map<const void*, uint64_t> unfinished;

  uint32_t drawable_of(uint32_t id) const {
    const auto picture = pictures.find(id);
    return picture != pictures.end() ? picture->second : id;
  }

  std::vector<std::shared_ptr<WatchedDrawable>> find(uint32_t id) const {
    std::vector<std::shared_ptr<WatchedDrawable>> found;
    for (auto [at, end] = drawables.equal_range(drawable_of(id)); at != end; ++at) {
      if (auto watched = at->second.lock()) found.push_back(std::move(watched));
    }
    return found;
  }
};

void look_at(Family family, uint8_t opcode, const Words& words) {
  const auto is = [&](Family its_family, uint8_t its_opcode) {
    return family == its_family && opcode == its_opcode;
  };
  // Any window may be one that a GL window lies in.
  if (is(Family::kCore, XCB_GET_IMAGE) || is(Family::kShm, XCB_SHM_GET_IMAGE))
    return client::settle_frames(true);
  const Touch* touch = std::ranges::find_if(kTouches, [&](const Touch& each) {
    return each.family == family && opcode >= each.first_opcode && opcode <= each.last_opcode;
  });
  const bool resizes = is(Family::kCore, XCB_CONFIGURE_WINDOW);
  if (touch == std::end(kTouches) && !resizes && family != Family::kRender) return;
  Watch& watch = os::per_process<Watch>();
  std::unique_lock lock(watch.mutex);
  if (is(Family::kRender, kCreatePicture)) watch.pictures[words[1]] = words[2];
  if (is(Family::kRender, kFreePicture)) watch.pictures.erase(words[1]);
  if (touch == std::end(kTouches) && !resizes) return;
  const auto targets = watch.find(words[resizes ? 1 : touch->target]);
  const uint32_t source = resizes || touch->source == 0 ? 0 : watch.drawable_of(words[touch->source]);
  const bool reads = watch.drawables.contains(source) || watch.roots.contains(source);
  lock.unlock();
  if (reads) client::settle_frames(true);
  for (const auto& target : targets) resizes ? target->before_resize() : target->before_x_draws();
}

void on_xcb_request(const char* extension, uint8_t opcode, const iovec& request) {
  // It is one of ours.
  if (guest::is_nested()) return;
  const guest::Call in_call;
  Family family = extension == nullptr ? Family::kCore : Family::kOther;
  for (const auto& [name, its_family] : kExtensions)
    family = extension != nullptr && name == extension ? its_family : family;
  Words words{};
  if (request.iov_len != 0)
    std::memcpy(words.data(), request.iov_base, std::min(request.iov_len, sizeof words));
  look_at(family, opcode, words);
}

// Returns the request's length. Xlib never splits the fixed part of one.
uint64_t look_at_request(std::span<const uint8_t> bytes) {
  std::array<uint32_t, 6> read{};
  std::memcpy(read.data(), bytes.data(), std::min(bytes.size(), sizeof read));
  const bool is_big = read[0] >> 16 == 0;
  Words words{};
  std::copy_n(read.begin() + (is_big ? 1 : 0), words.size(), words.begin());
  const auto major = static_cast<uint8_t>(read[0]);
  major < 128 ? look_at(Family::kCore, major, words)
              : look_at(os::per_process<Watch>().families[major], static_cast<uint8_t>(read[0] >> 8), words);
  return uint64_t{4} * std::max(is_big ? read[1] : read[0] >> 16, 1U);
}

// Xlib keeps requests until it has to write, which may be inside one of our calls.
void on_xlib_write(const void* connection, const iovec* parts, int count) {
  const guest::Call in_call;
  Watch& watch = os::per_process<Watch>();
  std::unique_lock lock(watch.mutex);
  const auto earlier = watch.unfinished.extract(connection);
  lock.unlock();
  uint64_t at = earlier ? earlier.mapped() : 0;
  for (const iovec& part : std::span(parts, count)) {
    const std::span bytes(static_cast<const uint8_t*>(part.iov_base), part.iov_len);
    while (at < bytes.size()) at += look_at_request(bytes.subspan(at));
    at -= bytes.size();
  }
  lock.lock();
  if (at != 0) watch.unfinished[connection] = at;
}

}  // namespace

bool watch_requests(xcb_connection_t* x, uint32_t drawable, std::weak_ptr<WatchedDrawable> watched) {
  guest::WindowHooks* hooks = client::window_hooks();
  if (hooks == nullptr || xcb().xcb_connection_has_error(x) != 0) return false;
  Watch& watch = os::per_process<Watch>();
  std::unique_lock lock(watch.mutex);
  std::erase_if(watch.drawables, [](const auto& entry) { return entry.second.expired(); });
  watch.drawables.emplace(drawable, std::move(watched));
  bool is_new_server = false;
  for (auto screens = xcb().xcb_setup_roots_iterator(xcb().xcb_get_setup(x)); screens.rem > 0;
       xcb().xcb_screen_next(&screens))
    is_new_server = watch.roots.insert(screens.data->root).second || is_new_server;
  lock.unlock();
  for (const auto& [name, family] : kExtensions) {
    if (!is_new_server) break;
    const auto found =
        reply_to(x, xcb().xcb_query_extension(x, name.size(), name.data()), xcb().xcb_query_extension_reply);
    if (found && found->present != 0) watch.families[found->major_opcode] = family;
  }
  hooks->xlib = on_xlib_write;
  hooks->xcb = on_xcb_request;
  return true;
}

}  // namespace glrelay::windows
