#include "recording/reader.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <zstd.h>

#include "os/pages.h"
#include "os/printable.h"

namespace glrelay::recording {

Recording::Recording(const std::string& path)
    : Recording(path, os::Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK))) {}

Recording::Recording(const std::string& name, os::Descriptor file, bool only_start)
    : name_(os::printable(name)), file_(std::move(file)) {
  struct stat status {};
  if (!file_ || fstat(file_.get(), &status) != 0)
    throw RecordingError("cannot read " + name_ + " (" + std::strerror(errno) + ")");
  if (!S_ISREG(status.st_mode))
    throw RecordingError("cannot read " + name_ + " (a recording has to be a plain file)");
  size_ = status.st_size;
  check_header();
  std::string bytes;
  while (const std::optional<BlockHeader> block = read_block(whole_bytes_, checksum_, bytes)) {
    const uint64_t end = whole_bytes_ + sizeof *block + block->size;
    if (block->kind == BlockKind::kIndex) {
      if (end != size_ || block->size % sizeof(FrameEntry) != 0) damaged("it does not end with its index");
      frames_.emplace(block->size / sizeof(FrameEntry));
      proto::Reader entries(proto::as_bytes(bytes));
      for (FrameEntry& entry : *frames_) entry = entries.get<FrameEntry>();
      cut_short_ = false;
      return;
    }
    whole_bytes_ = end;
    checksum_ = block->checksum;
    if (only_start) return;
  }
}

std::span<const FrameEntry> Recording::frames() const {
  if (frames_) return *frames_;
  FrameIndex index;
  read([&](v1::ClientMessage& message) { return index.add(message), true; },
       [&](const v1::ServerMessage& message) { index.add(message); });
  return frames_.emplace(index.take());
}

bool Recording::has_index(const std::string& path) {
  const os::Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  BlockHeader header{};
  for (off_t offset = sizeof(RecordingHeader);
       pread(file.get(), &header, sizeof header, offset) == sizeof header &&
       header.check == header.expected_check();) {
    offset += static_cast<off_t>(sizeof header + header.size);
    if (header.kind == BlockKind::kIndex) return offset == lseek(file.get(), 0, SEEK_END);
  }
  return false;
}

v1::Hello Recording::hello_in(const std::string& path) try {
  v1::Hello hello;
  Recording(path, os::Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)), true)
      .read([&](v1::ClientMessage& first) { return hello = first.hello(), false; },
            [](const v1::ServerMessage& /*message*/) {});
  return hello;
} catch (const RecordingError&) {
  return {};
}

void Recording::damaged(const std::string& how) const { throw RecordingError(name_ + " is damaged: " + how); }

bool Recording::read_at(uint64_t offset, void* into, size_t size) const {
  for (size_t done = 0; done < size;) {
    const ssize_t got = TEMP_FAILURE_RETRY(
        pread(file_.get(), static_cast<char*>(into) + done, size - done, static_cast<off_t>(offset + done)));
    if (got < 0) throw RecordingError("cannot read " + name_ + " (" + std::strerror(errno) + ")");
    if (got == 0) return false;
    done += got;
  }
  return true;
}

void Recording::check_header() {
  if (size_ == 0) throw RecordingError(name_ + " is empty; did the program use OpenGL?");
  const RecordingHeader ours;
  RecordingHeader header;
  if (!read_at(0, &header, sizeof header) || header.magic != ours.magic) {
    const bool converted =
        size_ >= sizeof header && std::equal(ours.magic.begin(), ours.magic.begin() + 4, header.magic.begin());
    throw RecordingError(
        name_ + (converted ? " is damaged: it has been copied as text" : " is not a glrelay recording"));
  }
  version_ = header.version;
  if (header.version == 0) damaged("it has no version");
  if (header.version > ours.version) {
    throw RecordingError(name_ + " has format version " + std::to_string(header.version) +
                         ", and this glrelay reads up to " + std::to_string(ours.version) +
                         "; use a newer glrelay");
  }
}

std::optional<BlockHeader> Recording::read_block(uint64_t offset, uint64_t checksum_before,
                                                 std::string& bytes) const {
  BlockHeader header{};
  if (!read_at(offset, &header, sizeof header)) return std::nullopt;
  const bool sound = header.check == header.expected_check() &&
                     (header.kind == BlockKind::kIndex ||
                      (header.kind == BlockKind::kRecords && header.size <= kMaxBlockBytes));
  if (sound) {
    if (offset + sizeof header + header.size > size_) return std::nullopt;
    bytes.resize(header.size);
    if (!read_at(offset + sizeof header, bytes.data(), bytes.size())) return std::nullopt;
  }
  if (!sound ||
      BlockHeader::of(header.kind, proto::as_bytes(bytes), checksum_before).checksum != header.checksum)
    damaged("the block at byte " + std::to_string(offset) + " does not match its checksum");
  return header;
}

void Recording::read(const std::function<bool(v1::ClientMessage&)>& client,
                     const std::function<void(const v1::ServerMessage&)>& server) const {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> unpacker(ZSTD_createDCtx(), ZSTD_freeDCtx);
  ZSTD_DCtx_setParameter(unpacker.get(), ZSTD_d_windowLogMax, kWindowLog);
  const os::Pages unpacked(kMaxBlockBytes);
  std::string packed;
  v1::ClientMessage from_client;
  v1::ServerMessage from_server;
  for (uint64_t offset = sizeof(RecordingHeader), checksum = 0; offset < whole_bytes_;) {
    const std::optional<BlockHeader> block = read_block(offset, checksum, packed);
    if (!block) damaged("it has been shortened while it was being read");
    const std::string malformed = "the block at byte " + std::to_string(offset) + " is malformed";
    ZSTD_inBuffer in{packed.data(), packed.size(), 0};
    ZSTD_outBuffer out{unpacked.data(), unpacked.size(), 0};
    if (ZSTD_isError(ZSTD_decompressStream(unpacker.get(), &out, &in)) != 0 || in.pos < in.size ||
        out.pos == out.size)
      damaged(malformed);
    for (proto::Reader records({unpacked.data(), out.pos}); records.left() > 0;) {
      RecordKind kind{};
      try {
        kind = records.get<RecordKind>();
        const proto::Bytes bytes = records.bytes(records.get<uint32_t>());
        records.bytes(0);  // The padding.
        auto& message = kind == RecordKind::kClient ? static_cast<proto::Message&>(from_client) : from_server;
        if ((kind != RecordKind::kClient && kind != RecordKind::kServer) ||
            !message.ParseFromArray(bytes.data(), bytes.size()))
          damaged(malformed);
      } catch (const proto::ProtocolError&) {
        damaged(malformed);
      }
      if (kind == RecordKind::kServer) server(from_server);
      if (kind == RecordKind::kClient && !client(from_client)) return;
    }
    offset += sizeof *block + block->size;
    checksum = block->checksum;
  }
}

}  // namespace glrelay::recording
