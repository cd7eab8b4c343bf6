#include "client_lib/gl/context/command_builder.h"

#include "os/readable_memory.h"
#include "proto/protocol.h"
#include "proto/wire/byte_runs.h"
#include "proto/wire/read_ahead.h"

namespace glrelay::client {
namespace {

constexpr uint64_t kBulkBytes = 4096;

std::vector<std::pair<uint64_t, std::string_view>> runs_of(const Reply& reply) {
  std::vector<std::pair<uint64_t, std::string_view>> runs;
  proto::Reader in(reply);
  proto::read_runs(
      in, UINT64_MAX, [&](uint64_t at, proto::Bytes bytes) { runs.emplace_back(at, proto::as_text(bytes)); },
      reply.lent);
  return runs;
}

}  // namespace

bool CommandBuilder::is_offset(GLenum target, const void* pointer) {
  if (!context_.pointers.takes_offset(target)) return false;
  if (context_.pointers.buffer(target).is_denied() && refuses()) context_.raise(GL_INVALID_OPERATION);
  out_.put(proto::kOffsetTag, address_of(pointer));
  return true;
}

void CommandBuilder::withhold(uint32_t tag) {
  expect_any_error(context_.model);
  out_.put(tag);
}

void CommandBuilder::input(const void* data, const proto::PixelLayout& layout) {
  const auto* bytes = static_cast<const std::byte*>(data);
  if (data == nullptr) return out_.put(proto::kNullTag);
  if (layout.packed_bytes() != 0 &&
      !os::seems_readable(reinterpret_cast<const void*>(address_of(data) + layout.offset),
                          layout.end() - layout.offset))
    return withhold(proto::kWithheldTag);
  const uint64_t size = layout.packed_bytes();
  too_large_ = too_large_ || size > proto::kMaxLargeCommand;
  out_.put(static_cast<uint32_t>(size));
  if (size >= kBulkBytes && !bulk_) {
    bulk_ = {out_.size(), bytes, layout};
  } else if (!too_large_) {
    layout.for_each_row([&](uint64_t at, uint64_t length) { out_.more_bytes({bytes + at, length}); });
  }
}

void CommandBuilder::image(const void* data, const proto::PixelLayout& layout, bool is_compressed) {
  if (data == nullptr || !context_.pointers.is_disputed(Pointers::kUnpack, is_compressed) || !refuses())
    return input(data, layout);
  context_.raise(GL_INVALID_OPERATION);
  withhold(proto::kWithheldTag);
}

void CommandBuilder::pixels(const void* data, proto::ImageSize size, GLenum format, GLenum type) {
  if (is_offset(GL_PIXEL_UNPACK_BUFFER, data)) return;
  image(data, proto::pixel_layout(context_.pointers.store(Pointers::kUnpack), size, format, type), false);
}

void CommandBuilder::compressed(const void* data, proto::ImageSize size, int64_t image_size) {
  if (is_offset(GL_PIXEL_UNPACK_BUFFER, data)) return;
  const proto::PixelStore store = context_.pointers.store(Pointers::kUnpack);
  image(data, proto::PixelLayout::flat(proto::compressed_bytes(store, size, image_size)), true);
}

void CommandBuilder::text(const GLchar* string, int64_t length) {
  if (length < 0 && string != nullptr && !os::is_readable(string, 1)) return withhold(proto::kWithheldTag);
  optional(string, length < 0 && string != nullptr ? static_cast<int64_t>(std::strlen(string)) : length);
}

void CommandBuilder::texts(const GLchar* const* strings, int64_t count, const GLint* lengths) {
  if (strings == nullptr || !os::is_readable(strings, bytes_of<GLchar*>(count)) ||
      (lengths != nullptr && !os::is_readable(lengths, bytes_of<GLint>(count)))) {
    return withhold(proto::kNullTag);
  }
  out_.put(static_cast<uint32_t>(std::max<int64_t>(count, 0)));
  for (int64_t i = 0; i < count; ++i) {
    if (strings[i] == nullptr) expect_any_error(context_.model);
    text(strings[i], lengths != nullptr ? lengths[i] : -1);
  }
}

void CommandBuilder::output(void* data, uint64_t capacity, uint64_t item_size) {
  out_.put(data != nullptr ? uint32_t{0} : proto::kNullTag);
  outputs_.at(output_count_++) = {static_cast<std::byte*>(data), capacity, capacity, item_size, false};
}

void CommandBuilder::limit(Room room) {
  if (output_count_ == 0) return;
  Output& last = outputs_[output_count_ - 1];
  last.room = std::min(last.room, proto::array_bytes(room.values, last.item_size));
  last.doubt = room.doubt;
}

void CommandBuilder::address_result(void** data) {
  result(data, 1);
  outputs_[output_count_ - 1].is_address = true;
}

void CommandBuilder::read_pixels(void* data, proto::ImageSize size, GLenum format, GLenum type, int64_t limit) {
  if (is_offset(GL_PIXEL_PACK_BUFFER, data)) return;
  const uint64_t end = proto::pixel_layout(context_.pointers.store(Pointers::kPack), size, format, type).end();
  // By another store, an honest reply may be longer.
  const bool is_disputed = context_.pointers.is_disputed(Pointers::kPack, false);
  output(data, std::min(is_disputed ? UINT64_MAX : end, proto::array_bytes(limit, 1)), 1);
  this->limit(static_cast<int64_t>(std::min<uint64_t>(end, INT64_MAX)));
}

bool CommandBuilder::queue() {
  out_.pad();
  const uint64_t bulk = bulk_ ? proto::round_up(bulk_->layout.packed_bytes(), 4) : 0;
  CommandStream& stream = context_.stream;
  if (too_large_ || out_.size() + bulk > proto::kMaxLargeCommand) {
    context_.raise(GL_OUT_OF_MEMORY);
    return false;
  }
  stream.begin(opcode_, out_.size() + bulk);
  stream.write(out_.view().first(bulk_ ? bulk_->position : out_.size()));
  if (bulk_) {
    bulk_->layout.for_each_row([&](uint64_t at, uint64_t size) { stream.write({bulk_->data + at, size}); });
    stream.write(proto::as_bytes({"\0\0\0", bulk - bulk_->layout.packed_bytes()}));
    stream.write(out_.view().subspan(bulk_->position));
  }
  stream.end();
  return true;
}

std::optional<proto::Reader> CommandBuilder::exchange() {
  Prediction* call = context_.model.call;
  if (const auto answer = call != nullptr ? call->answer([this] { queue(); }) : std::nullopt)
    return proto::Reader(*answer);
  if (!queue()) return std::nullopt;
  const proto::Reader reply = context_.stream.wait();
  if (call != nullptr) call->note_reply(proto::Reader(reply).bytes(reply.left()));
  return reply;
}

void CommandBuilder::send() {
  if (output_count_ == 0) return queue() ? context_.stream.end_call() : void();
  if (outputs_[0].room >= proto::kLargeReplyBytes) context_.link()->expect_large_reply();
  if (proto::is_read(opcode_) && outputs_[0].data != nullptr) return read();
  const uint64_t replies = context_.stream.replies();
  if (std::optional<proto::Reader> reply = exchange())
    copy_outputs(*reply, context_.stream.replies() != replies ? context_.stream.reply().lent : proto::Bytes());
}

void CommandBuilder::read() {
  const std::optional<Reply> guessed = context_.reads.begin(opcode_, out_.view());
  if (guessed && !context_.options().check) {
    if (context_.model.call != nullptr) context_.model.call->has_succeeded_ahead();
    proto::Reader reply(*guessed);
    return context_.reads.end(copy_outputs(reply, guessed->lent));
  }
  if (!queue()) return;
  proto::Reader reply = context_.reads.wait();
  if (guessed && runs_of(*guessed) != runs_of(context_.stream.reply()))
    throw Error(std::string(context_.stream.cause.call) +
                " was asked for ahead of time, but the server now says something else");
  context_.reads.end(copy_outputs(reply, context_.stream.reply().lent));
}

uint64_t CommandBuilder::copy_outputs(proto::Reader& reply, proto::Bytes lent) {
  uint64_t written = 0;
  bool is_refused = false;
  for (const Output& output : std::span(outputs_.data(), output_count_)) {
    proto::read_runs(
        reply, output.capacity,
        [&](uint64_t at, proto::Bytes bytes) {
          if (output.data == nullptr) return;
          if (at + bytes.size() > output.room &&
              (output.doubt != nullptr
                   ? context_.given.trust.refuses_unknown(context_.stream.cause.call, output.doubt)
                   : refuses())) {
            is_refused = true;
            bytes = bytes.first(output.doubt != nullptr ? 0 : output.room - std::min(at, output.room));
          }
          if (!bytes.empty()) std::memcpy(output.data + at, bytes.data(), bytes.size());
          if (output.is_address) check_address(output.data);
          written += bytes.size();
        },
        lent);
  }
  if (is_refused) context_.raise(GL_INVALID_OPERATION);
  return written;
}

// Programs save an array's pointer, and give it back to GL.
void CommandBuilder::check_address(std::byte* result) const {
  constexpr uint64_t kLowestAddress = 65536;
  const GLenum pname = context_.stream.cause.pname;
  // The client answers for these itself, afterwards.
  if (pname == GL_FEEDBACK_BUFFER_POINTER || pname == GL_SELECTION_BUFFER_POINTER ||
      pname == GL_DEBUG_CALLBACK_FUNCTION || pname == GL_DEBUG_CALLBACK_USER_PARAM)
    return;
  uintptr_t address = 0;
  std::memcpy(&address, result, sizeof address);
  if (address >= kLowestAddress && !context_.pointers.has_address(address) && refuses())
    std::memset(result, 0, sizeof address);
}

}  // namespace glrelay::client
