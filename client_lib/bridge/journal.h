// What a session has sent, with its effects, as recordings in files that have no names. In the background, its
// start is replaced by what is still needed of that, so its size follows the program's live objects.
#pragma once

#include <atomic>
#include <future>

#include "client_lib/bridge/deliveries.h"
#include "recording/analysis/trace.h"
#include "recording/reader.h"
#include "recording/writer.h"

namespace glrelay::client {

// What a journal has held at one time. That stays readable whatever becomes of the journal.
struct JournalContents {
  void read(const std::function<bool(v1::ClientMessage&)>& client,
            const std::function<void(const v1::ServerMessage&)>& server = nullptr) const;
  recording::Trace trace() const;
  // Where the journal has these frames, in order.
  std::vector<proto::Position> places_of(const std::vector<proto::Position>& pictures) const;

  std::vector<std::shared_ptr<const os::Descriptor>> files;
  // Up to where it has been compacted. A Rejoin stands there.
  std::optional<Milestone> start;
};

// Everything here throws recording::RecordingError, and the journal is of no use after that.
class Journal {
 public:
  Journal(std::string folder, uint64_t limit);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  // It waits for the compaction if that has fallen behind.
  template <class Message>
  void add(const Message& message) {
    writer_->add(message);
    keep_within_limit();
  }

  bool wants_compaction() const;
  // Every answer up to the milestone has been delivered.
  void compact(Milestone milestone, const std::vector<proto::Position>& pictures);
  JournalContents open();

 private:
  struct Compacted {
    JournalContents contents;
    size_t replaced_files;
    uint64_t bytes;
    uint64_t unpacked_bytes;
  };

  void start_file();
  uint64_t least_growth() const;
  void keep_within_limit();
  std::optional<Compacted> compacted(const JournalContents& old, Milestone milestone,
                                     const std::vector<proto::Position>& pictures);

  const std::string folder_;
  const uint64_t limit_;
  JournalContents contents_;
  // For the last of its files.
  std::unique_ptr<recording::RecordingWriter> writer_;
  // Of the others.
  uint64_t earlier_bytes_ = 0;
  uint64_t earlier_unpacked_bytes_ = 0;
  std::pair<uint64_t, uint64_t> bytes_being_compacted_;
  // What the last compaction has left.
  uint64_t start_bytes_ = 0;
  // What the limit leaves for the file that is being made. Zero stops the compaction.
  std::atomic<uint64_t> room_ = 0;
  std::atomic<uint64_t> compacted_bytes_ = 0;
  std::future<std::optional<Compacted>> compaction_;
};

}  // namespace glrelay::client
