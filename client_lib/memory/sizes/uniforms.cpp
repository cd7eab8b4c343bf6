#include "client_lib/memory/sizes/uniforms.h"

#include <algorithm>
#include <cctype>
#include <optional>
#include <utility>

#include "os/amounts.h"
#include "os/readable_memory.h"

namespace glrelay::client {
namespace {

bool is_in_word(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

// Takes a word or one other character from the text. Comments and the preprocessor's lines are passed over.
std::string_view next_token(std::string_view& text) {
  const auto pass = [&](std::string_view end) {
    text.remove_prefix(std::min(text.find(end, 1), text.size() - end.size()) + end.size());
  };
  while (text.starts_with('#') || text.starts_with("//") || text.starts_with("/*"))
    pass(text.starts_with("/*") ? "*/" : "\n");
  const size_t word = std::ranges::find_if_not(text, is_in_word) - text.begin();
  const std::string_view token = text.substr(0, std::max<size_t>(word, 1));
  text.remove_prefix(token.size());
  return token;
}

// Zero for a word that is no type of GLSL's own.
int components_of(std::string_view word) {
  for (const char* scalar : {"float", "int", "uint", "bool", "double", "int64_t", "uint64_t", "atomic_uint"}) {
    if (word == scalar) return 1;
  }
  const auto side = [](char digit) { return digit >= '2' && digit <= '4' ? digit - '0' : 0; };
  for (const std::string_view prefix : {"", "i", "u", "b", "d", "i64", "u64"}) {
    if (!word.starts_with(prefix)) continue;
    const std::string_view rest = word.substr(prefix.size());
    if (rest.size() == 4 && rest.starts_with("vec")) return side(rest[3]);
    if (rest.starts_with("mat") && (rest.size() == 4 || (rest.size() == 6 && rest[4] == 'x')))
      return side(rest[3]) * side(rest.back());
    for (const char* opaque : {"sampler1D", "sampler2D", "sampler3D", "samplerCube", "samplerBuffer", "image1D",
                               "image2D", "image3D", "imageCube", "imageBuffer"}) {
      if (rest.starts_with(opaque)) return 1;
    }
  }
  return 0;
}

std::string joined(GLsizei count, const GLchar* const* strings, const GLint* lengths) {
  std::string text;
  if (count <= 0 || !os::seems_readable(strings, count * sizeof(GLchar*)) ||
      (lengths != nullptr && !os::seems_readable(lengths, count * sizeof(GLint))))
    return text;
  for (GLsizei i = 0; i < count; ++i) {
    const GLint length = lengths != nullptr ? lengths[i] : -1;
    if (length != 0 && os::is_readable(strings[i], length < 0 ? 1 : length))
      text += length < 0 ? std::string_view(strings[i]) : std::string_view(strings[i], length);
  }
  return text;
}

}  // namespace

Declarations find_declarations(std::string_view source) {
  Declarations found;
  bool is_uniform = false;
  bool is_struct = false;
  int type = 0;
  int location = -1;
  Declaration* last = nullptr;
  // The two tokens before this one.
  for (std::string_view token, before, earlier; !source.empty();) {
    token = next_token(source);
    if (token.empty() || std::isspace(static_cast<unsigned char>(token[0])) != 0) continue;
    is_uniform = token == "uniform" || (is_uniform && token != ";");
    is_struct = token == "struct" || (is_struct && token != "}");
    if (token == ";" || token == "{" || token == "}") type = 0, location = -1, last = nullptr;
    const int number =
        static_cast<int>(std::min<uint64_t>(os::parse_count(token).value_or(INT32_MAX), INT32_MAX));
    if (number != INT32_MAX) {
      if (earlier == "location" && before == "=") location = number;
      if (before == "[" && last != nullptr)
        last->elements = static_cast<int>(std::min<int64_t>(int64_t{last->elements} * number, 1 << 20));
    } else if (const int its = components_of(token); its != 0) {
      type = type != 0 ? std::min(type, its) : its;
    } else if ((is_uniform || is_struct) && is_in_word(token[0])) {
      last = &found.try_emplace(std::string(token), Declaration{type}).first->second;
      *last = {std::min(last->components, type), 1, type != 0 ? std::exchange(location, -1) : -1};
    }
    earlier = std::exchange(before, token);
  }
  return found;
}

const std::shared_ptr<GivenUniforms::Object>& GivenUniforms::object(GLuint name) {
  std::shared_ptr<Object>& found = objects_[name];
  if (!found) found = std::make_shared<Object>();
  return found;
}

Room GivenUniforms::components(GLuint program, GLint location) {
  const std::lock_guard lock(mutex_);
  const auto own = objects_.find(program);
  constexpr Room kUnknown{1, "the uniform's type cannot be found in the text of the program's shaders"};
  if (own == objects_.end()) return kUnknown;
  std::optional<int> least;
  const auto consider = [&](GLint start, const Declaration& each) {
    if (start >= 0 && location >= start && location - start < each.elements)
      least = std::min(least.value_or(each.components), each.components);
  };
  for (const auto& [start, each] : own->second->by_location) consider(start, each);
  for (const auto& declarations : own->second->linked) {
    for (const auto& [name, each] : *declarations) consider(each.location, each);
  }
  return least > 0 ? Room{*least} : kUnknown;
}

void GivenUniforms::create(GLuint name) {
  const std::lock_guard lock(mutex_);
  ++object(name)->creations;
}

void GivenUniforms::set_source(GLuint shader, GLsizei count, const GLchar* const* strings,
                               const GLint* lengths) {
  Declarations found = find_declarations(joined(count, strings, lengths));
  const std::lock_guard lock(mutex_);
  Object& own = *object(shader);
  if (own.creations > 1 && own.source) {
    for (const auto& [name, earlier] : *own.source) {
      int& components = found.try_emplace(name, earlier).first->second.components;
      components = std::min(components, earlier.components);
    }
  }
  own.source = std::make_shared<const Declarations>(std::move(found));
}

void GivenUniforms::attach(GLuint program, GLuint shader) {
  const std::lock_guard lock(mutex_);
  const std::shared_ptr<Object> part = object(shader);
  // Only a shader can be attached, and only to a program, so no two keep each other alive.
  if (program != shader && part->attached.empty()) object(program)->attached.emplace_back(shader, part);
}

void GivenUniforms::detach(GLuint program, GLuint shader) {
  const std::lock_guard lock(mutex_);
  std::erase_if(object(program)->attached, [&](const auto& each) { return each.first == shader; });
}

void GivenUniforms::link(GLuint program) {
  const std::lock_guard lock(mutex_);
  Object& own = *object(program);
  own.linked.clear();
  own.by_location.clear();
  if (own.creations > 1 && own.source) own.linked.push_back(own.source);
  for (const auto& [name, shader] : own.attached) {
    if (shader->source) own.linked.push_back(shader->source);
  }
}

void GivenUniforms::link_source(GLuint program, GLsizei count, const GLchar* const* strings) {
  set_source(program, count, strings, nullptr);
  const std::lock_guard lock(mutex_);
  object(program)->linked = {object(program)->source};
}

void GivenUniforms::note_location(GLuint program, const GLchar* name, GLint location) {
  if (!os::seems_readable(name, 1)) return;
  std::string_view member = name;
  member.remove_prefix(member.rfind('.') + 1);
  const std::string word(member.substr(0, member.find('[')));
  const std::lock_guard lock(mutex_);
  Object& own = *object(program);
  std::optional<Declaration> least;
  for (const auto& declarations : own.linked) {
    const auto found = declarations->find(word);
    if (found != declarations->end() && (!least || found->second.components < least->components))
      least = found->second;
  }
  Declaration its = least.value_or(Declaration());
  if (member.ends_with(']') && !member.ends_with("[0]")) its.elements = 1;
  // A server may give two uniforms one location.
  Declaration& known = own.by_location.try_emplace(location, its).first->second;
  known.components = std::min(known.components, its.components);
}

}  // namespace glrelay::client
