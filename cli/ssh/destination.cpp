#include "cli/ssh/destination.h"

#include <unistd.h>
#include <wordexp.h>
#include <algorithm>
#include <stdexcept>

#include "os/printable.h"
#include "os/variables.h"
#include "proto/address.h"

namespace glrelay::cli {
namespace {

bool is_plain(std::string_view text, std::string_view others) {
  return !text.empty() && std::ranges::all_of(text, [&](unsigned char letter) {
    return std::isalnum(letter) != 0 || others.find(static_cast<char>(letter)) != std::string_view::npos;
  });
}

// For the other host's shell, whichever it is.
std::string quoted(const std::string& word) {
  if (word.starts_with("~/")) return "~/" + quoted(word.substr(2));
  if (is_plain(word, "/._-")) return word;
  std::string text = "'";
  for (const char letter : word)
    text += letter == '\'' || letter == '\\' || letter == '!' ? std::string{'\'', '\\', letter, '\''}
                                                              : std::string{letter};
  return text + "'";
}

std::vector<std::string> ssh_words() {
  const std::string text = os::variable("GLRELAY_SSH", "ssh");
  if (text.find('/') != std::string::npos && access(text.c_str(), X_OK) == 0) return {text};
  wordexp_t split{};
  std::vector<std::string> words;
  if (wordexp(text.c_str(), &split, WRDE_NOCMD) == 0)
    words.assign(split.we_wordv, split.we_wordv + split.we_wordc), wordfree(&split);
  if (words.empty())
    throw std::runtime_error("GLRELAY_SSH is \"" + os::printable(text) +
                             "\"; it has to be a command and its options, quoted as for a shell");
  return words;
}

}  // namespace

void Destination::say_connection_ended() const {
  std::fprintf(stderr, "glrelay: the ssh connection to %s has ended\n", host.c_str());
}

std::string remote_command() { return os::variable("GLRELAY_REMOTE_COMMAND", "glrelay"); }

Destination Destination::parse(const std::string& text) {
  const auto bad = [&](const char* why) {
    return std::invalid_argument("bad destination \"" + os::printable(text) + "\": " + why);
  };
  Destination parsed;
  std::string& host = parsed.host = text.substr(proto::is_ssh_address(text) ? 6 : 0);
  if (host.ends_with('/')) host.pop_back();
  const size_t at = host.rfind('@');
  if (at != std::string::npos) parsed.user = host.substr(0, at), host.erase(0, at + 1);
  const size_t colon = host.rfind(':');
  // An IPv6 address needs brackets only before a port.
  if (colon != std::string::npos && colon > 0 && (colon == host.find(':') || host[colon - 1] == ']')) {
    parsed.port = host.substr(colon + 1);
    host.erase(colon);
    const bool is_number =
        parsed.port.size() <= 5 && parsed.port.find_first_not_of("0123456789") == std::string::npos;
    if (const int port = is_number ? std::atoi(parsed.port.c_str()) : 0; port < 1 || port > 65535)
      throw bad("the port must be a number from 1 to 65535");
  }
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  // ssh may put either name into a ProxyCommand.
  if (!is_plain(host, "._-+:%") || (at != std::string::npos && !is_plain(parsed.user, "._-+@\\")))
    throw bad("write [USER@]HOST[:PORT]");
  if (host.starts_with('-') || parsed.user.starts_with('-'))
    throw bad("a name cannot start with \"-\"; ssh's options go in GLRELAY_SSH");
  return parsed;
}

std::vector<std::string> Destination::command(const std::vector<std::string>& options,
                                              const std::vector<std::string>& words) const {
  std::vector<std::string> all = ssh_words();
  all.insert(all.end(), options.begin(), options.end());
  if (!user.empty()) all.insert(all.end(), {"-l", user});
  if (!port.empty()) all.insert(all.end(), {"-p", port});
  std::string line = quoted(remote_command()) + " ssh-end";
  for (const std::string& word : words) line += " " + quoted(word);
  all.insert(all.end(), {"-o", "RemoteCommand=none", "--", host, line});
  return all;
}

}  // namespace glrelay::cli
