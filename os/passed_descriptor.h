// Passes a descriptor over a Unix socket, with a number. Both functions are safe in a signal handler.
#pragma once

#include <sys/socket.h>

#include <array>
#include <cstring>

#include "os/descriptor.h"

namespace glrelay::os {

class PassedDescriptor {
 public:
  // The file may be none.
  static bool send(int socket, const Descriptor& file, int number = 0) {
    PassedDescriptor passed(number);
    cmsghdr& header = *CMSG_FIRSTHDR(&passed.message_);
    header = {.cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    const int descriptor = file.get();
    std::memcpy(CMSG_DATA(&header), &descriptor, sizeof descriptor);
    if (!file) passed.message_.msg_controllen = 0;
    return sendmsg(socket, &passed.message_, MSG_NOSIGNAL) > 0;
  }

  // The number is 0 if nothing has come.
  static std::pair<Descriptor, int> receive(int socket) {
    PassedDescriptor passed(0);
    // With room for one, the kernel closes any others.
    passed.message_.msg_controllen = CMSG_LEN(sizeof(int));
    const bool has_come = TEMP_FAILURE_RETRY(recvmsg(socket, &passed.message_, MSG_CMSG_CLOEXEC)) > 0;
    int descriptor = -1;
    if (const cmsghdr* header = has_come ? CMSG_FIRSTHDR(&passed.message_) : nullptr;
        header != nullptr && header->cmsg_type == SCM_RIGHTS)
      std::memcpy(&descriptor, CMSG_DATA(header), sizeof descriptor);
    return {Descriptor(descriptor), passed.number_};
  }

  PassedDescriptor(const PassedDescriptor&) = delete;
  PassedDescriptor& operator=(const PassedDescriptor&) = delete;
  ~PassedDescriptor() = default;

 private:
  explicit PassedDescriptor(int number) : number_(number) {
    message_.msg_iov = &part_;
    message_.msg_iovlen = 1;
    message_.msg_control = control_.data();
    message_.msg_controllen = control_.size();
  }

  int number_;
  iovec part_{&number_, sizeof number_};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control_{};
  msghdr message_{};
};

}  // namespace glrelay::os
