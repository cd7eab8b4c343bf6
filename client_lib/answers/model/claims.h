// How a context knows its GL error without asking.
//
// Its commands are divided into stretches by Checkpoint commands. The client either claims to know the first
// error of a stretch, which the server checks, or is in doubt, and the server then sends it the outcome to
// learn from.
#pragma once

#include <deque>

#include "client_lib/answers/model/facts.h"
#include "client_lib/answers/model/shared_model.h"
#include "client_lib/link/command_stream.h"

namespace glrelay::client {

// A stretch whose outcome the client does not know.
struct Doubt {
  // Of what it has changed; 0 if nothing.
  Stamp stamp = 0;
  // The latest stamp among the state that the keys were made from.
  Stamp inputs = 0;
  // The calls that are known to succeed if the stretch does.
  std::vector<Signature> keys = {};
  // It has one call alone, whose fault an error would be.
  bool is_single = false;
  // That call's reply, if it is a query that is to be remembered.
  std::shared_ptr<const std::string> reply = nullptr;
  // The answers to other questions that have been asked along with it.
  std::vector<std::pair<Signature, Fact>> others = {};
  bool is_spoiled = false;
  // It is a query whose reply may change, but not its being unknown to the context.
  bool learns_only_refusal = false;
};

// Lock the SharedModel's mutex to use it.
class Claims {
 public:
  Claims(SharedModel& shared, Facts& facts, CommandStream& stream)
      : shared_(shared), facts_(facts), stream_(stream) {}
  Claims(const Claims&) = delete;
  Claims& operator=(const Claims&) = delete;
  ~Claims();

  // Ends the open stretch. The next is claimed to raise no error. Not between glBegin and glEnd.
  void close(uint16_t last_opcode = 0);
  // The same for a stretch that has one call, which is claimed to raise this error.
  void close_with_error(GLenum error, uint16_t opcode);
  // Puts the open stretch in doubt, with whatever it holds already.
  Doubt& doubt();
  // The open stretch is a claim again, since the one call that has put it in doubt is known to succeed.
  void end_doubt() { open_.reset(); }
  // Null while the open stretch is a claim.
  const Doubt* open_doubt() const { return open_ ? &*open_ : nullptr; }
  // The reply to the last command queued tells how the open stretch has gone.
  void take_reply(const Reply& reply);
  // Says whether a command may have failed whose effects have been taken for certain.
  bool take_verdicts(const Verdicts& verdicts);
  void spoil(Stamp from);

  // What glGetError would return, if that is certain.
  std::optional<GLenum> error() const { return open_ || !unsettled_.empty() ? std::nullopt : error_; }
  void set_error(std::optional<GLenum> error) { error_ = error; }
  // Only the context's own thread changes this, so that thread may ask without the lock.
  bool is_in_doubt() const { return open_.has_value(); }

 private:
  void settle(Doubt& doubt, GLenum error);
  void queue_checkpoint(bool asks, GLenum error, uint16_t opcode);

  SharedModel& shared_;
  Facts& facts_;
  CommandStream& stream_;
  std::optional<Doubt> open_;
  std::deque<Doubt> unsettled_;
  // As of the last settled stretch.
  std::optional<GLenum> error_ = GL_NO_ERROR;
  uint64_t closed_at_ = 0;
};

}  // namespace glrelay::client
