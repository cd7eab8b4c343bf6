#include "recording/writer.h"

#include <fcntl.h>
#include <filesystem>

#include "os/printable.h"
#include "proto/protocol.h"
#include "recording/read_backs.h"
#include "recording/reader.h"

namespace glrelay::recording {
namespace {

constexpr uint64_t kMostSlowlyPacked = uint64_t{16} << 20;

[[noreturn]] void fail(const std::string& path, const char* reason = std::strerror(errno)) {
  throw RecordingError("cannot write " + os::printable(path) + " (" + reason + ")");
}

// Returns its checksum, or nothing if it cannot be written.
std::optional<uint64_t> write_block(const os::Descriptor& file, BlockKind kind, proto::Bytes bytes,
                                    uint64_t before) {
  const BlockHeader header = BlockHeader::of(kind, bytes, before);
  if (!file.write_all(&header, sizeof header) || !file.write_all(bytes.data(), bytes.size()))
    return std::nullopt;
  return header.checksum;
}

}  // namespace

RecordingWriter::RecordingWriter(RecordingFile file, bool is_live)
    : name_(std::move(file.name)),
      path_(std::move(file.written)),
      file_(std::move(file.descriptor)),
      identity_(os::identity_of(file_.get())),
      is_live_(is_live) {
  ZSTD_CCtx_setParameter(packer_.get(), ZSTD_c_compressionLevel, packs_slowly_ ? 17 : 1);
  ZSTD_CCtx_setParameter(packer_.get(), ZSTD_c_windowLog, kWindowLog);
  const RecordingHeader header;
  if (!file_.write_all(&header, sizeof header)) give_up();
}

void RecordingWriter::give_up(const char* reason) {
  if (path_ != name_) unlink(path_.c_str());
  file_ = os::Descriptor();
  fail(name_, reason);
}

void RecordingWriter::add(const v1::ClientMessage& message) {
  if (message.has_ping()) return;
  index_.add(message);
  add_record(RecordKind::kClient, message,
             message.has_swap_buffers() || !read_backs_in(message.batch()).empty());
}

void RecordingWriter::add(const v1::ServerMessage& message) {
  v1::ServerMessage kept;
  if (message.has_welcome() || message.has_effects()) {
    kept = message;
    if (message.effects().has_counts()) kept.mutable_effects()->mutable_counts()->Clear();
  } else if (message.has_context_info()) {
    const v1::ContextInfo& info = message.context_info();
    kept.mutable_context_info()->set_context(info.context());
    kept.mutable_context_info()->set_renderer(info.renderer());
    kept.mutable_context_info()->set_version(info.version());
  } else if (const v1::Frame& frame = message.frame();
             message.has_frame() && !frame.more() && !frame.refinement()) {
    kept.mutable_frame()->set_surface(frame.surface());
    kept.mutable_frame()->set_swap(frame.swap());
    // Those of a swap follow from the client's messages.
    if (!frame.swap()) {
      kept.mutable_frame()->set_position(frame.position());
      kept.mutable_frame()->set_width(frame.width());
      kept.mutable_frame()->set_height(frame.height());
    }
  } else {
    return;
  }
  index_.add(kept);
  add_record(RecordKind::kServer, kept,
             kept.has_effects() ? std::ranges::any_of(kept.effects().steps(), &v1::Step::width)
                                : !kept.frame().swap());
}

void RecordingWriter::add_record(RecordKind kind, const proto::Message& message, bool ends_block) {
  if (!file_) return;
  message.SerializeToString(&message_);
  records_.put(kind, static_cast<uint32_t>(message_.size()));
  records_.bytes(proto::as_bytes(message_));
  records_.pad();
  if ((ends_block && is_live_) || records_.size() >= proto::kChunkBytes) end_block();
}

void RecordingWriter::reopen_if_closed() {
  if (os::identity_of(file_.get()) == identity_) return;
  file_.release();
  // A pipe's reader has seen the end already.
  if (std::filesystem::is_regular_file(path_)) file_ = open_locked(path_);
  if (os::identity_of(file_.get()) == identity_) return;
  give_up("the program has closed it");
}

void RecordingWriter::end_block() {
  if (records_.size() == 0) return;
  // All blocks are one zstd stream, so a frame that repeats the last takes next to nothing.
  packed_.resize(std::max(packed_.size(), ZSTD_compressBound(records_.size()) + 64));
  ZSTD_inBuffer in{records_.view().data(), records_.size(), 0};
  ZSTD_outBuffer out{packed_.data(), packed_.size(), 0};
  // That takes a second for a few megabytes.
  const bool hurries =
      (unpacked_bytes_ += records_.size()) > kMostSlowlyPacked && std::exchange(packs_slowly_, false);
  if (const size_t left = ZSTD_compressStream2(packer_.get(), &out, &in, hurries ? ZSTD_e_end : ZSTD_e_flush);
      left != 0)
    give_up(ZSTD_getErrorName(left));
  if (hurries) ZSTD_CCtx_setParameter(packer_.get(), ZSTD_c_compressionLevel, 3);
  records_.clear();
  reopen_if_closed();
  const auto checksum =
      write_block(file_, BlockKind::kRecords, proto::as_bytes(packed_).first(out.pos), checksum_);
  if (!checksum) give_up();
  checksum_ = *checksum;
  bytes_ += sizeof(BlockHeader) + out.pos;
}

void RecordingWriter::finish() {
  if (!file_) return;
  end_block();
  reopen_if_closed();
  const std::vector<FrameEntry> frames = index_.take();
  if (!write_block(file_, BlockKind::kIndex, std::as_bytes(std::span(frames)), checksum_) ||
      close(file_.release()) != 0)
    give_up();
  settle(path_, name_);
}

void complete_recording(const std::string& path) {
  if (Recording::has_index(path)) return;
  const os::Descriptor file = open_locked(path);
  if (!file) return;
  const Recording recording(path);
  if (!recording.is_cut_short()) return;
  if (ftruncate(file.get(), static_cast<off_t>(recording.whole_bytes())) != 0 ||
      !write_block(file, BlockKind::kIndex, std::as_bytes(recording.frames()), recording.last_checksum()))
    fail(path);
}

}  // namespace glrelay::recording
