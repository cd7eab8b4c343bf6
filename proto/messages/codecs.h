// How each type of protobuf field is read and written. Only the generated messages use these.
#pragma once

#include <bit>
#include <map>
#include <protozero/pbf_reader.hpp>
#include <vector>

#include "proto/messages/message.h"

namespace glrelay::proto {

class FieldReader : public protozero::pbf_reader {
 public:
  FieldReader(protozero::data_view bytes, bool borrows) : pbf_reader(bytes), borrows(borrows) {}

  FieldReader get_fields() { return {get_view(), borrows}; }

  const bool borrows;
};

}  // namespace glrelay::proto

namespace glrelay::proto::codecs {

using Wire = protozero::pbf_wire_type;

bool is_utf8(std::string_view text);

// A negative enum travels as 64 bits, which the conversions here give it.
struct Varint {
  static constexpr Wire kWire = Wire::varint;
  static void write(FieldWriter& out, uint64_t value) { out.varint(value); }
  template <class T>
  static void read(FieldReader& in, T& value) {
    value = static_cast<T>(in.get_uint64());
  }
};

using Bool = Varint;
using Enum = Varint;
using Uint32 = Varint;
using Uint64 = Varint;

struct Sint32 {
  static constexpr Wire kWire = Wire::varint;
  static void write(FieldWriter& out, int32_t value) { out.varint(protozero::encode_zigzag32(value)); }
  static void read(FieldReader& in, int32_t& value) { value = protozero::decode_zigzag32(in.get_uint32()); }
};

template <class T>
struct EightBytes {
  static constexpr Wire kWire = Wire::fixed64;
  static void write(FieldWriter& out, T value) { out.bytes(&value, sizeof value); }
  static void read(FieldReader& in, T& value) { value = std::bit_cast<T>(in.get_fixed64()); }
};

using Fixed64 = EightBytes<uint64_t>;
using Double = EightBytes<double>;

struct Bytes {
  static constexpr Wire kWire = Wire::length_delimited;
  static void write(FieldWriter& out, std::string_view value) {
    out.varint(value.size());
    out.bytes(value.data(), value.size());
  }
  static void read(FieldReader& in, std::string& value) {
    const protozero::data_view view = in.get_view();
    value.assign(view.data(), view.size());
  }
};

struct String : Bytes {
  static void read(FieldReader& in, std::string& value) {
    Bytes::read(in, value);
    if (!is_utf8(value)) throw protozero::exception();
  }
};

struct ManyBytes : Bytes {
  static void write(FieldWriter& out, const Blob& value) { Bytes::write(out, value.view()); }
  static void read(FieldReader& in, Blob& value) {
    const protozero::data_view view = in.get_view();
    value.borrow({view.data(), view.size()});
    if (!in.borrows) value.own();
  }
};

struct Nested {
  static constexpr Wire kWire = Wire::length_delimited;
  static void write(FieldWriter& out, const Message& value) {
    out.varint(value.ByteSizeLong());
    value.write_fields(out);
  }
  static void read(FieldReader& in, Message& value) {
    FieldReader fields = in.get_fields();
    value.merge_fields(fields);
  }
};

// A field that comes with another wire type than its own counts as unknown.
template <class Codec>
bool is_field(const FieldReader& in, uint32_t number) {
  return in.tag_and_type() == protozero::tag_and_type(number, Codec::kWire);
}

template <class Codec, class T>
void write_one(FieldWriter& out, uint32_t number, const T& value) {
  out.varint(protozero::tag_and_type(number, Codec::kWire));
  Codec::write(out, value);
}

template <class Write>
void write_with_length(FieldWriter& out, Write write) {
  FieldWriter counter;
  write(counter);
  out.varint(counter.size());
  write(out);
}

// Of a map.
template <class KeyCodec, class ValueCodec>
struct Entry {
  static constexpr Wire kWire = Wire::length_delimited;
  template <class Pair>
  static void write(FieldWriter& out, const Pair& entry) {
    write_with_length(out, [&](FieldWriter& fields) {
      write_one<KeyCodec>(fields, 1, entry.first);
      write_one<ValueCodec>(fields, 2, entry.second);
    });
  }
  template <class Pair>
  static void read(FieldReader& in, Pair& entry) {
    for (FieldReader fields = in.get_fields(); fields.next();) {
      if (is_field<KeyCodec>(fields, 1)) {
        KeyCodec::read(fields, entry.first);
      } else if (is_field<ValueCodec>(fields, 2)) {
        ValueCodec::read(fields, entry.second);
      } else {
        fields.skip();
      }
    }
  }
};

// Numbers are packed into one field.
template <class Codec, class Values>
void write_each(FieldWriter& out, uint32_t number, const Values& values) {
  if constexpr (Codec::kWire == Wire::length_delimited) {
    for (const auto& value : values) write_one<Codec>(out, number, value);
  } else if (!values.empty()) {
    out.varint(protozero::tag_and_type(number, Wire::length_delimited));
    write_with_length(out, [&](FieldWriter& packed) {
      for (const auto value : values) Codec::write(packed, value);
    });
  }
}

// Both say whether the reader's field was this one.
template <class Codec, class T>
bool read_more(FieldReader& in, uint32_t number, std::vector<T>& values) {
  if (is_field<Codec>(in, number)) return Codec::read(in, values.emplace_back()), true;
  if constexpr (Codec::kWire != Wire::length_delimited) {
    static_assert(std::is_same_v<Codec, Varint>, "no other numbers are read from a packed field");
    if (!is_field<Bytes>(in, number)) return false;
    const protozero::data_view packed = in.get_view();
    for (const char *at = packed.data(), *end = at + packed.size(); at != end;)
      values.push_back(static_cast<T>(protozero::decode_varint(&at, end)));
    return true;
  }
  return false;
}

template <class Codec, class Key, class Value>
bool read_more(FieldReader& in, uint32_t number, std::map<Key, Value>& values) {
  if (!is_field<Codec>(in, number)) return false;
  std::pair<Key, Value> entry;
  Codec::read(in, entry);
  values[entry.first] = entry.second;
  return true;
}

}  // namespace glrelay::proto::codecs
