#include "cli/ssh/tunnel.h"

#include <fcntl.h>
#include <poll.h>

#include "os/local_sockets.h"

namespace glrelay::cli {
namespace {

// An envelope's kind is its stream's id, and one with no bytes closes that. One of kind 0 opens the next
// stream, to the socket that its one byte numbers.
constexpr uint32_t kOpen = 0;
constexpr size_t kLargestPiece = 64 << 10;
constexpr size_t kMostStreams = 512;
// More would only keep a later message waiting.
constexpr size_t kMostOutgoing = 128 << 10;
// For all streams together. gRPC's own windows keep a stream that is not being read far below this.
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

Tunnel::Tunnel(int input, int output, std::vector<os::Descriptor> listeners, std::vector<std::string> targets)
    : input_(input),
      output_(output),
      listeners_(std::move(listeners)),
      targets_(std::move(targets)),
      piece_(kLargestPiece) {
  never_block(input);
  never_block(output);
  for (const os::Descriptor& listener : listeners_) never_block(listener.get());
}

void Tunnel::send(os::Envelope envelope, std::string_view bytes) {
  outgoing_.bytes.append(reinterpret_cast<const char*>(&envelope), sizeof envelope).append(bytes);
}

void Tunnel::accept(uint32_t number) {
  os::Descriptor socket = os::accept_from(listeners_[number]);
  if (!socket) return;
  never_block(socket.get());
  streams_[++last_id_].socket = std::move(socket);
  send({1, kOpen}, std::string(1, static_cast<char>(number)));
}

bool Tunnel::take(os::Envelope envelope, std::string_view bytes) {
  if (envelope.kind == kOpen) {
    if (bytes.size() != 1 || static_cast<uint8_t>(bytes[0]) >= targets_.size()) return false;
    os::Descriptor socket = streams_.size() < kMostStreams
                                ? os::connect_to(targets_[static_cast<uint8_t>(bytes[0])])
                                : os::Descriptor();
    ++last_id_;
    if (!socket) return send({0, last_id_}), true;
    never_block(socket.get());
    streams_[last_id_].socket = std::move(socket);
  } else if (const auto found = streams_.find(envelope.kind); found != streams_.end()) {
    found->second.waiting.bytes += bytes;
    found->second.is_ending = found->second.is_ending || bytes.empty();
  }
  return true;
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
    if (!take(envelope, rest.substr(sizeof envelope, envelope.size))) return false;
  }
  incoming_.erase(0, incoming_.size() - rest.size());
  return true;
}

bool Tunnel::serve(uint32_t id, Stream& stream, bool can_read) {
  // A socket that takes no more may still have its last words to be read.
  if (!stream.waiting.write_to(stream.socket.get())) stream.waiting = {};
  if (stream.is_ending) return stream.waiting.size() != 0;
  if (!can_read) return true;
  const ssize_t size = read(stream.socket.get(), piece_.data(), piece_.size());
  if (size < 0 && may_retry()) return true;
  const auto length = static_cast<uint32_t>(std::max<ssize_t>(size, 0));
  send({length, id}, {piece_.data(), length});
  return length != 0;
}

bool Tunnel::run(int stop) {
  for (std::vector<pollfd> watched; outgoing_.write_to(output_);) {
    size_t waiting = outgoing_.size();
    for (const auto& [id, stream] : streams_) waiting += stream.waiting.size();
    const bool has_room = outgoing_.size() < kMostOutgoing;
    watched = {watch(stop, true, false), watch(input_, waiting < kMostWaiting, false),
               watch(output_, false, outgoing_.size() != 0)};
    for (const os::Descriptor& listener : listeners_)
      watched.push_back(watch(listener.get(), streams_.size() < kMostStreams, false));
    for (const auto& [id, stream] : streams_)
      watched.push_back(watch(stream.socket.get(), has_room && !stream.is_ending, stream.waiting.size() != 0));
    if (poll(watched.data(), watched.size(), -1) < 0 && !may_retry()) break;
    if (watched[0].revents != 0) return true;

    if (watched[1].revents != 0 && !read_other_end()) break;
    for (uint32_t number = 0; number < listeners_.size(); ++number) {
      if (watched[3 + number].revents != 0) accept(number);
    }
    // New streams have the highest ids, and have not been watched yet.
    size_t at = 3 + listeners_.size();
    for (auto each = streams_.begin(); each != streams_.end(); ++at) {
      const bool can_read = has_room && at < watched.size() && (watched[at].revents & ~POLLOUT) != 0;
      each = serve(each->first, each->second, can_read) ? std::next(each) : streams_.erase(each);
    }
    connections_ = streams_.size();
  }
  streams_.clear();
  connections_ = 0;
  return false;
}

}  // namespace glrelay::cli
