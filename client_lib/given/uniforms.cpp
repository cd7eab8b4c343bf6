#include "client_lib/given/uniforms.h"

#include <algorithm>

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
  while (!source.empty()) {
    const std::string_view token = next_token(source);
    is_uniform = token == "uniform" || (is_uniform && token != ";");
    is_struct = token == "struct" || (is_struct && token != "}");
    if (token == ";" || token == "{" || token == "}") type = 0;
    if ((!is_uniform && !is_struct) || token.empty() || !is_in_word(token[0])) continue;
    if (const int its = components_of(token); its != 0) {
      type = std::max(type, its);
    } else {
      int& most = found[std::string(token)];
      most = std::max(most, type != 0 ? type : kMostComponents);
    }
  }
  return found;
}

const std::shared_ptr<GivenUniforms::Object>& GivenUniforms::object(GLuint name) {
  std::shared_ptr<Object>& found = objects_[name];
  if (!found) found = std::make_shared<Object>();
  return found;
}

int GivenUniforms::components(GLuint program, GLint location) {
  const std::lock_guard lock(mutex_);
  const Object& own = *object(program);
  if (const auto found = own.by_location.find(location); found != own.by_location.end()) return found->second;
  return kMostComponents;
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
    for (const auto& [name, components] : *own.source) found[name] = std::max(found[name], components);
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
  int most = 0;
  for (const auto& declarations : own.linked) {
    if (const auto found = declarations->find(word); found != declarations->end())
      most = std::max(most, found->second);
  }
  // A server may give two uniforms one location.
  int& known = own.by_location.try_emplace(location, kMostComponents).first->second;
  if (most != 0) known = std::min(known, most);
}

}  // namespace glrelay::client
