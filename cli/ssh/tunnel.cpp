#include "cli/ssh/tunnel.h"

#include <fcntl.h>
#include <poll.h>

namespace glrelay::cli {
namespace {

// An envelope's kind is its stream's id, and one with no bytes closes that. The ids count up from 1.
enum Word : uint32_t {
  kOpen = 0,
  kGoodbye = UINT32_MAX,
  // With a stream's id: a quarter of its window is free again.
  kPassed = UINT32_MAX - 1,
};
constexpr size_t kLargestPiece = 64 << 10;
constexpr size_t kMostStreams = 512;
// More would only keep a later message waiting.
constexpr size_t kMostOutgoing = 128 << 10;
// For all streams together.
constexpr size_t kMostWaiting = 64 << 20;

void never_block(int descriptor) { fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK); }
bool may_retry() { return errno == EAGAIN || errno == EINTR; }

pollfd watch(int descriptor, bool reads, bool writes) {
  return {reads || writes ? descriptor : -1, static_cast<short>((reads ? POLLIN : 0) | (writes ? POLLOUT : 0)),
          0};
}

}  // namespace

bool Tunnel::Queue::write_to(int descriptor) {
  const ssize_t written = size() != 0 ? write(descriptor, bytes.data() + start, size()) : 0;
  if (written < 0) return may_retry();
  start += written;
  if (start >= size()) bytes.erase(0, std::exchange(start, 0));
  return true;
}

Tunnel::Tunnel(int input, int output, int listener, Connect connect)
    : input_(input), output_(output), listener_(listener), connect_(std::move(connect)), piece_(kLargestPiece) {
  for (const int descriptor : {input, output, listener}) never_block(descriptor);
}

void Tunnel::send(uint32_t kind, std::string_view bytes) {
  const os::Envelope envelope{static_cast<uint32_t>(bytes.size()), kind};
  outgoing_.bytes.append(reinterpret_cast<const char*>(&envelope), sizeof envelope).append(bytes);
}

void Tunnel::add(os::Descriptor end) {
  ++last_id_;
  if (!end) return send(last_id_);
  never_block(end.get());
  streams_[last_id_].end = std::move(end);
}

void Tunnel::attach(os::Descriptor end) {
  add(std::move(end));
  attached_ = last_id_;
}

void Tunnel::say_goodbye() {
  send(kGoodbye);
  for (pollfd room{output_, POLLOUT, 0};
       outgoing_.write_to(output_) && outgoing_.size() != 0 && poll(&room, 1, 1000) > 0;) {
  }
}

bool Tunnel::take(uint32_t kind, std::string_view bytes) {
  if (kind == kGoodbye) return has_left_ = true, false;
  if (kind == kOpen) {
    if (connect_) add(streams_.size() < kMostStreams ? connect_() : os::Descriptor());
    return connect_ != nullptr;
  }
  uint32_t id = kind;
  if (kind == kPassed) bytes.copy(reinterpret_cast<char*>(&id), sizeof id);
  const auto found = streams_.find(id);
  if (found == streams_.end()) return true;
  Stream& stream = found->second;
  if (kind == kPassed) return (stream.may_send += kWindow / 4) <= kWindow;
  stream.waiting.bytes += bytes;
  stream.is_ending = stream.is_ending || bytes.empty();
  return stream.waiting.size() <= kWindow;
}

bool Tunnel::read_other_end() {
  const ssize_t size = read(input_, piece_.data(), piece_.size());
  if (size <= 0) return size < 0 && may_retry();
  std::string_view rest = incoming_.append(piece_.data(), size);
  for (os::Envelope envelope{}; rest.size() >= sizeof envelope;
       rest.remove_prefix(sizeof envelope + envelope.size)) {
    std::memcpy(&envelope, rest.data(), sizeof envelope);
    if (envelope.size > kLargestPiece) return false;
    if (rest.size() < sizeof envelope + envelope.size) break;
    if (!take(envelope.kind, rest.substr(sizeof envelope, envelope.size))) return false;
  }
  incoming_.erase(0, incoming_.size() - rest.size());
  return true;
}

bool Tunnel::serve(uint32_t id, Stream& stream, bool can_read) {
  stream.passed += stream.waiting.size();
  // A socket that takes no more may still have its last words to be read.
  if (!stream.waiting.write_to(stream.end.get())) stream.waiting = {};
  for (stream.passed -= stream.waiting.size(); stream.passed >= kWindow / 4; stream.passed -= kWindow / 4)
    send(kPassed, {reinterpret_cast<const char*>(&id), sizeof id});
  if (stream.is_ending) return stream.waiting.size() != 0;
  if (!can_read || stream.may_send == 0) return true;
  const ssize_t size = read(stream.end.get(), piece_.data(), std::min(piece_.size(), stream.may_send));
  if (size < 0 && may_retry()) return true;
  const auto length = static_cast<size_t>(std::max<ssize_t>(size, 0));
  stream.may_send -= length;
  send(id, {piece_.data(), length});
  return length != 0;
}

Tunnel::Outcome Tunnel::run(int stop) {
  for (std::vector<pollfd> watched; outgoing_.write_to(output_);) {
    size_t waiting = outgoing_.size();
    for (const auto& [id, stream] : streams_) waiting += stream.waiting.size();
    const bool has_room = outgoing_.size() < kMostOutgoing;
    watched = {watch(stop, true, false), watch(input_, waiting < kMostWaiting, false),
               watch(output_, false, outgoing_.size() != 0),
               watch(listener_, streams_.size() < kMostStreams, false)};
    size_t at = watched.size();
    for (const auto& [id, stream] : streams_)
      watched.push_back(watch(stream.end.get(), has_room && !stream.is_ending && stream.may_send != 0,
                              stream.waiting.size() != 0));
    if (poll(watched.data(), watched.size(), -1) < 0 && !may_retry()) break;
    if (watched[0].revents != 0) return say_goodbye(), streams_.clear(), kStopped;

    const bool goes_on = watched[1].revents == 0 || read_other_end();
    if (os::Descriptor caller(watched[3].revents != 0 ? accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)
                                                      : -1);
        caller) {
      send(kOpen);
      add(std::move(caller));
    }
    // New streams have the highest ids, and have not been watched yet.
    for (auto each = streams_.begin(); each != streams_.end(); ++at) {
      const bool can_read = has_room && at < watched.size() && (watched[at].revents & ~POLLOUT) != 0;
      each = serve(each->first, each->second, can_read) ? std::next(each) : streams_.erase(each);
    }
    connections_ = std::distance(streams_.upper_bound(attached_), streams_.end());
    if (!goes_on) break;
  }
  streams_.clear();
  return has_left_ ? kLeft : kBroken;
}

}  // namespace glrelay::cli
