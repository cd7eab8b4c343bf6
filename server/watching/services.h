// The gRPC methods that are no session: the standard health service, and Status. gRPC's own health service is
// not used, since it would bring a second set of polling threads.
#pragma once

#include "server/sessions/admission.h"

namespace glrelay::server {

class Services {
 public:
  Services(Admission& admission, const CurrentAccess& access);

  // Takes any call.
  void route(const std::shared_ptr<IncomingCall>& stream);

 private:
  struct Watcher {
    std::shared_ptr<IncomingCall> stream;
    bool knows_service;
    bool is_relay;
    int told = -1;
    bool writing = false;
  };

  void check_health(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& question,
                    bool watches);
  void tell(const std::shared_ptr<Watcher>& watcher);
  int state(bool of_relay) const;
  // Refuses the call if it may see nothing.
  std::optional<Sight> sight_of(IncomingCall& stream);
  void report_status(const std::shared_ptr<IncomingCall>& stream);

  Admission& admission_;
  const CurrentAccess& access_;
  std::vector<std::shared_ptr<Watcher>> watchers_;
};

}  // namespace glrelay::server
