#include "os/secret_files.h"

#include <fcntl.h>
#include <iconv.h>
#include <strings.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <sstream>

#include "os/descriptor.h"
#include "os/printable.h"

namespace glrelay::os {
namespace {

constexpr size_t kMaxFileBytes = size_t{4} << 20;
constexpr size_t kMaxTokenBytes = 1024;

std::string from_utf16(std::string text, const std::string& path) {
  const iconv_t converter = iconv_open("UTF-8", "UTF-16");
  std::string result(2 * text.size(), '\0');
  char* in = text.data();
  char* out = result.data();
  size_t in_left = text.size();
  size_t out_left = result.size();
  if (reinterpret_cast<intptr_t>(converter) != -1)
    iconv(converter, &in, &in_left, &out, &out_left), iconv_close(converter);
  if (in_left != 0) throw std::runtime_error("cannot read " + printable(path) + " as UTF-16; save it as UTF-8");
  return result.erase(result.size() - out_left);
}

std::string read_text(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string text;
  for (std::string piece(65536, '\0');;) {
    const ssize_t got = file ? TEMP_FAILURE_RETRY(read(file.get(), piece.data(), piece.size())) : -1;
    if (got < 0) throw std::runtime_error("cannot read " + printable(path) + " (" + std::strerror(errno) + ")");
    if (got == 0) break;
    if (text.append(piece, 0, got).size() > kMaxFileBytes)
      throw std::runtime_error(printable(path) + " is too large");
  }
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) text = from_utf16(text, path);
  // Files that were joined with cat have a mark each.
  for (size_t at = 0; (at = text.find("\xEF\xBB\xBF", at)) != std::string::npos;) text.erase(at, 3);
  for (size_t at = 0; (at = text.find('\r', at)) != std::string::npos;)
    text.replace(at, text[at + 1] == '\n' ? 2 : 1, "\n");
  return text;
}

// As when the variable that was to hold the token was not set.
bool is_setting(const std::string& word) {
  return std::ranges::any_of(std::array{"name=", "clients=", "memory="}, [&](const char* name) {
    return strncasecmp(word.c_str(), name, std::strlen(name)) == 0;
  });
}

std::string read_pem(const std::string& path, const std::string& label, const char* what) {
  std::string text = read_text(path);
  if (text.find(label + "-----") == std::string::npos)
    throw std::runtime_error(printable(path) + " holds no " + what + " in PEM form");
  return text;
}

}  // namespace

std::vector<TokenLine> read_tokens(const std::string& path) {
  std::vector<TokenLine> tokens;
  std::istringstream lines(read_text(path));
  int number = 0;
  for (std::string line; ++number, std::getline(lines, line);) {
    std::istringstream words(line);
    TokenLine found{number, "", {}};
    if (!(words >> found.token) || found.token[0] == '#') continue;
    bool is_valid = found.token.size() <= kMaxTokenBytes &&
                    std::ranges::all_of(found.token, [](unsigned char c) { return c > 0x20 && c < 0x7F; });
    if (is_setting(found.token))
      throw std::runtime_error(printable(path) + ", line " + std::to_string(number) +
                               ": the token is missing; it comes before the settings");
    for (std::string word; words >> word && word[0] != '#';) {
      const size_t equals = word.find('=');
      is_valid = is_valid && equals != std::string::npos;
      found.settings.emplace_back(word.substr(0, equals), word.substr(equals + 1));
    }
    if (!is_valid) {
      throw std::runtime_error(printable(path) + ", line " + std::to_string(number) + ": a token is up to " +
                               std::to_string(kMaxTokenBytes) +
                               " ASCII characters, with no spaces, and only NAME=VALUE settings may follow it");
    }
    tokens.push_back(std::move(found));
  }
  if (tokens.empty()) throw std::runtime_error(printable(path) + " holds no token");
  return tokens;
}

std::string read_certificates(const std::string& path) { return read_pem(path, "CERTIFICATE", "certificate"); }
std::string read_private_key(const std::string& path) { return read_pem(path, "PRIVATE KEY", "private key"); }

}  // namespace glrelay::os
