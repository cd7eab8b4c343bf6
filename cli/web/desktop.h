// A private desktop: TigerVNC's X server, Openbox, and page_server.py, which serves noVNC. X clients need a
// cookie, and that lies with VNC's only socket in a folder that no other user can enter.
#pragma once

#include <sys/types.h>

#include <list>
#include <string>
#include <vector>

#include "os/local_sockets.h"
#include "proto/address.h"

namespace glrelay::cli {

struct PageOptions {
  // With port 0, any that is free.
  proto::Address address{"127.0.0.1", 0, ""};
  std::string certificate;
  std::string key;
};

class Desktop {
 public:
  // Returns once all of it is ready. Throws std::runtime_error.
  explicit Desktop(const PageOptions& page);

  // Makes it the display of the processes that this one starts.
  void enter() const;
  int port() const { return port_; }
  // The first part of every path that is served.
  const std::string& secret() const { return secret_; }

 private:
  // A program that prints a line when it is ready. It ends with this object, or with the process.
  class Part {
   public:
    Part(const std::vector<std::string>& arguments, std::string log);
    Part(const Part&) = delete;
    Part& operator=(const Part&) = delete;
    ~Part();

    // If there is none, the error has `failure` and the end of its log.
    std::string await_line(const std::string& failure) const;

   private:
    std::string log_;
    os::Descriptor output_;
    pid_t process_ = 0;
  };

  std::string path_of(const std::string& name) const { return folder_.path() + "/" + name; }
  std::string save(const std::string& name, const std::string& contents) const;
  Part& start(const std::vector<std::string>& arguments);

  os::PrivateFolder folder_;
  std::list<Part> parts_;
  std::string display_;
  int port_ = 0;
  std::string secret_;
};

}  // namespace glrelay::cli
