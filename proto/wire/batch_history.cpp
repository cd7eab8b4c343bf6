#include "proto/wire/batch_history.h"

#include <zstd.h>

#include "proto/protocol.h"

namespace glrelay::proto {
namespace {

// Both ends remember the last 64 MiB.
constexpr int kWindowLog = 26;

}  // namespace

BatchPacker::BatchPacker() {
  const std::shared_ptr<ZSTD_CCtx> stream(ZSTD_createCCtx(), ZSTD_freeCCtx);
  ZSTD_CCtx_setParameter(stream.get(), ZSTD_c_compressionLevel, 1);
  ZSTD_CCtx_setParameter(stream.get(), ZSTD_c_windowLog, kWindowLog);
  ZSTD_CCtx_setParameter(stream.get(), ZSTD_c_enableLongDistanceMatching, 1);
  stream_ = stream;
}

void BatchPacker::pack(Bytes commands, std::string& packed) {
  packed.resize(ZSTD_compressBound(commands.size()) + 64);
  ZSTD_inBuffer in{commands.data(), commands.size(), 0};
  ZSTD_outBuffer out{packed.data(), packed.size(), 0};
  if (const size_t left = ZSTD_compressStream2(static_cast<ZSTD_CCtx*>(stream_.get()), &out, &in, ZSTD_e_flush);
      left != 0)
    throw std::runtime_error(std::string("cannot compress a batch: ") + ZSTD_getErrorName(left));
  packed.resize(out.pos);
}

Bytes BatchUnpacker::unpack(Bytes packed, uint32_t size) {
  if (size > kMaxMessageBytes) throw ProtocolError("malformed batch: it unpacks to more than a message holds");
  if (!stream_) {
    const std::shared_ptr<ZSTD_DCtx> stream(ZSTD_createDCtx(), ZSTD_freeDCtx);
    ZSTD_DCtx_setParameter(stream.get(), ZSTD_d_windowLogMax, kWindowLog);
    stream_ = stream;
  }
  // The spare byte shows a batch that is longer than it says.
  unpacked_.resize(size + 1);
  ZSTD_inBuffer in{packed.data(), packed.size(), 0};
  ZSTD_outBuffer out{unpacked_.data(), unpacked_.size(), 0};
  if (ZSTD_isError(ZSTD_decompressStream(static_cast<ZSTD_DCtx*>(stream_.get()), &out, &in)) != 0 ||
      in.pos != in.size || out.pos != size)
    throw ProtocolError("malformed batch: its zstd data is damaged");
  return as_bytes(unpacked_).first(size);
}

}  // namespace glrelay::proto
