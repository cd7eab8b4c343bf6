// The base of the classes that are generated from a .proto file. They use protobuf's format and its names, but
// not its library, which cannot be linked privately and would clash with the one that a program brings.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace glrelay::proto {

class FieldReader;

// A field of many bytes, which may point into what it was parsed from. A copy never does.
class Blob {
 public:
  Blob() = default;
  Blob(const Blob& other) : owned_(other.view()) {}
  Blob& operator=(const Blob& other) { return assign(other.view()), *this; }

  std::string_view view() const { return borrowed_.data() != nullptr ? borrowed_ : owned_; }
  bool empty() const { return view().empty(); }
  void clear() { owned_.clear(), borrowed_ = {}; }
  void assign(std::string_view bytes) { owned_ = bytes, borrowed_ = {}; }
  void borrow(std::string_view bytes) { borrowed_ = bytes; }

  std::string* own() {
    if (borrowed_.data() != nullptr) owned_ = std::exchange(borrowed_, {});
    return &owned_;
  }

 private:
  std::string owned_;
  std::string_view borrowed_;
};

// Writes to memory that is large enough or, with none, only counts.
class FieldWriter {
 public:
  explicit FieldWriter(void* memory = nullptr) : memory_(static_cast<char*>(memory)) {}

  void varint(uint64_t value);
  void bytes(const void* data, size_t size);
  // The key and the length of a field of `size` bytes.
  void start_field(uint32_t number, size_t size);
  size_t size() const { return size_; }

 private:
  char* memory_;
  size_t size_ = 0;
};

class Message {
 public:
  virtual ~Message() = default;

  // Keeps the memory, so a message that is parsed again and again allocates nothing.
  virtual void Clear() = 0;
  virtual void write_fields(FieldWriter& out) const = 0;
  // Drops unknown fields. Throws protozero::exception.
  virtual void merge_fields(FieldReader& in) = 0;

  size_t ByteSizeLong() const;
  // The memory holds ByteSizeLong() bytes.
  void SerializeToArray(void* memory) const;
  void AppendToString(std::string* text) const;
  void SerializeToString(std::string* text) const;
  std::string SerializeAsString() const;
  // All return false for damaged bytes. In place, a Blob lasts only as long as they do.
  bool parse_in_place(const void* data, size_t size) { return parse(data, size, true); }
  bool ParseFromArray(const void* data, size_t size) { return parse(data, size, false); }
  bool ParseFromString(std::string_view text) { return ParseFromArray(text.data(), text.size()); }

 protected:
  Message() = default;
  Message(const Message&) = default;
  Message& operator=(const Message&) = default;

 private:
  bool parse(const void* data, size_t size, bool borrows);
};

template <class T>
const T& empty_message() {
  static const T& empty = *new T;
  return empty;
}

}  // namespace glrelay::proto
