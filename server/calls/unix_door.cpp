#include "server/calls/unix_door.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <asio/read.hpp>
#include <filesystem>

#include "os/local_sockets.h"
#include "os/passed_descriptor.h"
#include "os/printable.h"
#include "proto/wire/shared_frames.h"

namespace glrelay::server {

struct UnixDoor::Visitor {
  asio::local::stream_protocol::socket socket;
  asio::steady_timer deadline;
  std::string request = std::string(1 + proto::kTicketBytes, '\0');
};

UnixDoor::UnixDoor(asio::io_context& io, std::string path, mode_t mask, const Limits& limits, FileFor file_for)
    : path_(std::move(path)), limits_(limits), file_for_(std::move(file_for)), acceptor_(io), pause_(io) {
  const std::string failure = "cannot listen on unix:" + os::printable(path_);
  if (os::connect_to(path_, 1)) throw std::runtime_error(failure + " (another server is using it)");
  // A server that was killed has left it.
  if (std::error_code none; std::filesystem::is_socket(path_, none)) unlink(path_.c_str());
  // Nothing else makes a file yet.
  const mode_t usual_mask = umask(mask);
  try {
    acceptor_.assign({}, os::listen_at(path_).release());
  } catch (const std::system_error& error) {
    throw std::runtime_error(failure + " (" + error.code().message() + ")");
  }
  umask(usual_mask);
}

void UnixDoor::close() {
  if (!acceptor_.is_open()) return;
  asio::error_code ignored;
  acceptor_.close(ignored);
  unlink(path_.c_str());
}

void UnixDoor::open(HandOver hand_over) {
  hand_over_ = std::move(hand_over);
  accept();
}

void UnixDoor::accept() {
  acceptor_.async_accept([this](asio::error_code error, asio::local::stream_protocol::socket socket) {
    if (!acceptor_.is_open()) return;
    if (error) {
      // There may be no descriptor left just now.
      pause_.expires_after(std::chrono::milliseconds(100));
      return pause_.async_wait([this](asio::error_code /*cancelled*/) { accept(); });
    }
    fcntl(socket.native_handle(), F_SETFD, FD_CLOEXEC);
    const auto visitor = std::make_shared<Visitor>(
        Visitor{std::move(socket),
                asio::steady_timer(acceptor_.get_executor(), std::chrono::seconds(limits_.handshake_time))});
    visitor->deadline.async_wait([waiting = std::weak_ptr(visitor)](asio::error_code ignored) {
      if (const auto late = waiting.lock()) late->socket.close(ignored);
    });
    visitor->socket.async_receive(asio::buffer(visitor->request, 1), asio::socket_base::message_peek,
                                  [this, visitor](asio::error_code gone, size_t /*size*/) {
                                    if (!gone && visitor->socket.is_open() && acceptor_.is_open())
                                      sort(visitor);
                                  });
    accept();
  });
}

void UnixDoor::sort(const std::shared_ptr<Visitor>& visitor) {
  if (visitor->request[0] != proto::kTicketFollows)
    return hand_over_(acceptor_.native_handle(), visitor->socket.release());
  asio::async_read(visitor->socket, asio::buffer(visitor->request),
                   [this, visitor](asio::error_code gone, size_t /*size*/) {
                     if (const os::Descriptor* file = gone ? nullptr : file_for_(visitor->request.substr(1)))
                       os::PassedDescriptor::send(visitor->socket.native_handle(), *file);
                   });
}

}  // namespace glrelay::server
