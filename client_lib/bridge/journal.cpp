#include "client_lib/bridge/journal.h"

#include <fcntl.h>

#include "os/printable.h"
#include "recording/history/cut_writer.h"

namespace glrelay::client {
namespace {

using recording::RecordingError;

// A compaction starts when the journal has doubled, and has grown by this much.
constexpr uint64_t kLeastGrowth = uint64_t{32} << 20;
// What packs well takes no room, but it does take time to replay.
constexpr uint64_t kUnpackedForOneByte = 8;

os::Descriptor copy_of(const os::Descriptor& file) {
  return os::Descriptor(fcntl(file.get(), F_DUPFD_CLOEXEC, 0));
}

// Not every file system has O_TMPFILE.
std::unique_ptr<recording::RecordingWriter> add_nameless_file(const std::string& folder,
                                                              JournalContents& contents) {
  std::string path = folder + "/glrelay-journal-XXXXXX";
  os::Descriptor file(mkostemp(path.data(), O_CLOEXEC));
  if (!file)
    throw RecordingError("cannot write a journal in " + os::printable(folder) + " (" + std::strerror(errno) +
                         ")");
  unlink(path.c_str());
  contents.files.push_back(std::make_shared<os::Descriptor>(copy_of(file)));
  const std::string name = "the journal in " + folder;
  return std::make_unique<recording::RecordingWriter>(recording::RecordingFile{name, name, std::move(file)});
}

}  // namespace

void JournalContents::read(const std::function<bool(v1::ClientMessage&)>& client,
                           const std::function<void(const v1::ServerMessage&)>& server) const {
  bool goes_on = true;
  for (auto file = files.begin(); file != files.end() && goes_on; ++file) {
    recording::Recording("the journal", copy_of(**file))
        .read([&](v1::ClientMessage& message) { return goes_on = client(message); },
              [&](const v1::ServerMessage& message) { server ? server(message) : void(); });
  }
}

recording::Trace JournalContents::trace() const {
  recording::Trace trace;
  read([](const v1::ClientMessage& /*message*/) { return true; },
       [&](const v1::ServerMessage& message) { trace.add(message.effects()); });
  return trace;
}

std::vector<proto::Position> JournalContents::places_of(const std::vector<proto::Position>& pictures) const {
  std::vector<proto::Position> places;
  for (const proto::Position picture : pictures) {
    if (!start || proto::message_at(picture) > start->rejoin.messages()) places.push_back(picture);
    if (start && start->pictures.contains(picture)) places.push_back(start->pictures.at(picture));
  }
  return places;
}

Journal::Journal(std::string folder, uint64_t limit) : folder_(std::move(folder)), limit_(limit) {
  start_file();
}

Journal::~Journal() { room_ = 0; }

// A file that another thread may read is never written again.
void Journal::start_file() {
  if (writer_) {
    writer_->end_block();
    earlier_bytes_ += writer_->bytes();
    earlier_unpacked_bytes_ += writer_->unpacked_bytes();
  }
  writer_ = add_nameless_file(folder_, contents_);
}

JournalContents Journal::open() {
  JournalContents whole = contents_;
  start_file();
  return whole;
}

uint64_t Journal::least_growth() const { return std::min(kLeastGrowth, limit_ / 8); }

bool Journal::wants_compaction() const {
  // The next start is likely to be as large as the last, and needs room beside all that there is.
  const uint64_t spare = limit_ - std::min(limit_, 2 * earlier_bytes_);
  return !compaction_.valid() &&
         (writer_->bytes() > std::max(least_growth(), std::min(earlier_bytes_, spare / 2)) ||
          writer_->unpacked_bytes() > std::max(kUnpackedForOneByte * least_growth(), earlier_unpacked_bytes_));
}

void Journal::compact(Milestone milestone, const std::vector<proto::Position>& pictures) {
  JournalContents old = open();
  room_ = limit_ - std::min(limit_, earlier_bytes_);
  bytes_being_compacted_ = {earlier_bytes_, earlier_unpacked_bytes_};
  compaction_ = std::async(std::launch::async, [this, old = std::move(old), milestone = std::move(milestone),
                                                pictures] { return compacted(old, milestone, pictures); });
}

void Journal::keep_within_limit() {
  const auto used = [&] { return earlier_bytes_ + writer_->bytes(); };
  if (compaction_.valid()) {
    const bool is_behind = writer_->bytes() > std::max(least_growth(), earlier_bytes_ / 4) ||
                           used() + std::max<uint64_t>(compacted_bytes_, 2 * start_bytes_) > limit_;
    room_ = limit_ - std::min(limit_, used());
    if (!is_behind && compaction_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return;
    if (std::optional<Compacted> done = compaction_.get()) {
      contents_.files.erase(contents_.files.begin(),
                            contents_.files.begin() + static_cast<ptrdiff_t>(done->replaced_files));
      contents_.files.insert(contents_.files.begin(), done->contents.files[0]);
      contents_.start = std::move(done->contents.start);
      start_bytes_ = done->bytes;
      earlier_bytes_ += done->bytes - bytes_being_compacted_.first;
      earlier_unpacked_bytes_ += done->unpacked_bytes - bytes_being_compacted_.second;
    }
    compacted_bytes_ = 0;
  }
  if (used() > limit_) throw RecordingError("the journal has reached its limit (--journal-size)");
}

// Nothing if there is no room for it. The journal is then as good as it was.
std::optional<Journal::Compacted> Journal::compacted(const JournalContents& old, Milestone milestone,
                                                     const std::vector<proto::Position>& pictures) try {
  const uint64_t messages = milestone.rejoin.messages();
  std::vector<proto::Position> settled = pictures;
  std::erase_if(settled, [&](proto::Position picture) {
    return proto::message_at(picture) > messages || old.places_of({picture}).empty();
  });
  const recording::Trace trace = old.trace();
  const recording::Plan plan = trace.plan_catching_up(messages, old.places_of(settled));
  const auto read = [&](const std::function<bool(v1::ClientMessage&)>& take) {
    old.read([&](v1::ClientMessage& message) { return room_ != 0 && take(message); });
  };
  Compacted result{{}, old.files.size(), 0, 0};
  const auto writer = add_nameless_file(folder_, result.contents);
  recording::CutWriter start(*writer, trace, plan, recording::Cut(read, trace, plan, messages, true));
  bool is_past = false;
  bool has_room = true;
  old.read(
      [&](v1::ClientMessage& message) {
        if (is_past) {
          writer->add(message);
        } else if ((is_past = !start.add(message))) {
          *message.mutable_rejoin() = milestone.rejoin;
          writer->add(message);
        }
        return has_room = (compacted_bytes_ = writer->bytes()) < room_;
      },
      [&](const v1::ServerMessage& message) {
        if (message.effects().message() > messages) writer->add(message);
      });
  if (!has_room || !is_past || start.shown().size() != settled.size()) return std::nullopt;
  writer->end_block();
  for (size_t i = 0; i < settled.size(); ++i) milestone.pictures[settled[i]] = start.shown()[i];
  result.contents.start = std::move(milestone);
  result.bytes = writer->bytes();
  result.unpacked_bytes = writer->unpacked_bytes();
  return result;
} catch (const RecordingError&) {
  return std::nullopt;
}

}  // namespace glrelay::client
