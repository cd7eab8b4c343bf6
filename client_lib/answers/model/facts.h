// What the driver has been seen to do: for the signature of a call, its error, and the reply if it is a query.
// The facts are shared by all contexts of a connection, and kept on disk for the next.
#pragma once

#include <array>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "client_lib/answers/model/disk_cache.h"
#include "client_lib/answers/model/signature.h"

namespace glrelay::client {

struct Fact {
  uint32_t error = 0;
  std::shared_ptr<const std::string> reply = nullptr;
  // False for one from the disk, until the server has been given the query to check it.
  bool is_checked = true;
};

class Facts {
 public:
  // With an empty folder, nothing is read or saved. `host` keeps one server's answers from another's clients.
  Facts(std::string folder, std::string host) : folder_(std::move(folder)), host_(std::move(host)) {}
  Facts(const Facts&) = delete;
  Facts& operator=(const Facts&) = delete;
  ~Facts() { save(); }

  // Loads what is known of this driver. A connection has one driver, unless it has been made again.
  void open(const std::string& driver_id);
  std::optional<Fact> find(Signature key);
  void note_checked(Signature key);
  void learn(Signature key, Fact fact);
  // A fact has turned out to be wrong, and there is no telling which. After several, nothing more is learnt.
  void distrust();

  void save();
  // Saves at most once a second.
  void save_if_due();

 private:
  struct Entry {
    Fact fact;
    bool is_used;
  };

  void save_locked();
  // Those about state that will never come back pile up, so the ones that have not been used are dropped.
  void note_transient(Signature key);

  const std::string folder_;
  const std::string host_;
  std::mutex mutex_;
  std::string driver_id_;
  std::optional<DiskCache> disk_;
  std::unordered_map<uint64_t, Entry> facts_;
  uint64_t bytes_ = 0;
  std::vector<DiskCache::Entry> unsaved_;
  double saved_at_ = 0;
  int wrong_facts_ = 0;
  size_t transient_facts_ = 0;
  size_t room_for_transient_facts_ = 512;
  // Some keys that have been dropped. If one is learnt again, there was too little room.
  std::array<uint64_t, 1024> dropped_{};
};

}  // namespace glrelay::client
