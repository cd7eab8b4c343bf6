#include "proto/messages/message.h"

#include <array>
#include <cstring>

#include "proto/messages/codecs.h"

namespace glrelay::proto {

void FieldWriter::varint(uint64_t value) {
  size_ +=
      memory_ != nullptr ? protozero::write_varint(memory_ + size_, value) : protozero::length_of_varint(value);
}

void FieldWriter::bytes(const void* data, size_t size) {
  if (memory_ != nullptr && size != 0) std::memcpy(memory_ + size_, data, size);
  size_ += size;
}

void FieldWriter::start_field(uint32_t number, size_t size) {
  varint(protozero::tag_and_type(number, codecs::Wire::length_delimited));
  varint(size);
}

size_t Message::ByteSizeLong() const {
  FieldWriter counter;
  write_fields(counter);
  return counter.size();
}

void Message::SerializeToArray(void* memory) const {
  FieldWriter out(memory);
  write_fields(out);
}

void Message::AppendToString(std::string* text) const {
  const size_t start = text->size();
  text->resize(start + ByteSizeLong());
  SerializeToArray(text->data() + start);
}

void Message::SerializeToString(std::string* text) const {
  text->resize(ByteSizeLong());
  SerializeToArray(text->data());
}

std::string Message::SerializeAsString() const {
  std::string text;
  SerializeToString(&text);
  return text;
}

bool Message::parse(const void* data, size_t size, bool borrows) {
  Clear();
  try {
    FieldReader in({static_cast<const char*>(data), size}, borrows);
    merge_fields(in);
    return true;
  } catch (const protozero::exception&) {
    return false;
  }
}

bool codecs::is_utf8(std::string_view text) {
  constexpr std::array<uint32_t, 5> kSmallestOfLength = {0, 0, 0x80, 0x800, 0x10000};
  for (size_t at = 0; at < text.size();) {
    const auto first = static_cast<uint8_t>(text[at++]);
    const auto length = static_cast<size_t>(std::countl_one(first));
    if (length == 0) continue;
    if (length == 1 || length > 4 || length - 1 > text.size() - at) return false;
    uint32_t code = first & 0x7FU >> length;
    for (size_t i = 1; i < length; ++i) {
      if ((text[at] & 0xC0) != 0x80) return false;
      code = code << 6 | (text[at++] & 0x3F);
    }
    if (code < kSmallestOfLength[length] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return false;
  }
  return true;
}

}  // namespace glrelay::proto
