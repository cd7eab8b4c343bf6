#include "cli/ssh/destination.h"

#include <fcntl.h>
#include <unistd.h>
#include <wordexp.h>
#include <algorithm>
#include <stdexcept>

#include "os/printable.h"
#include "os/process.h"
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

std::vector<std::string> take_ssh_flags(std::vector<char*>& words,
                                        const std::function<size_t(const std::string&)>& length_of) {
  std::vector<std::string> flags;
  bool has_host = false;
  for (size_t at = 0; at < words.size() && words[at] != std::string("--");) {
    const std::string word = words[at];
    const bool is_flag = word.size() > 1 && word[0] == '-';
    if (!is_flag && std::exchange(has_host, true)) break;
    if (!is_flag || word[1] == '-' || word == "-h") {
      at += is_flag ? length_of(word) : 1;
      continue;
    }
    // Letters can be run together, up to the first that takes a value.
    const size_t valued = word.find_first_of("BbcDEeFIiJLlmOoPpQRSWw");
    if (const size_t bad = word.find_first_of("fGMNnOQsVW"); bad != std::string::npos && bad <= valued)
      throw std::invalid_argument(std::string("ssh's flag -") + word[bad] +
                                  " cannot work with a program that draws");
    const auto first = words.begin() + static_cast<ptrdiff_t>(at);
    const ptrdiff_t length = valued == word.size() - 1 ? 2 : 1;
    if (words.end() - first < length)
      throw std::invalid_argument("ssh's flag " + os::printable(word) + " needs a value");
    flags.insert(flags.end(), first, first + length);
    words.erase(first, first + length);
  }
  return flags;
}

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
    throw bad("a name cannot start with \"-\"; ssh's options go before the host, or in GLRELAY_SSH");
  return parsed;
}

std::vector<std::string> Destination::command(const std::vector<std::string>& options,
                                              const std::vector<std::string>& words) const {
  std::vector<std::string> all = ssh_words();
  all.insert(all.end(), flags.begin(), flags.end());
  all.insert(all.end(), options.begin(), options.end());
  if (!user.empty()) all.insert(all.end(), {"-l", user});
  if (!port.empty()) all.insert(all.end(), {"-p", port});
  // As a master, this ssh would take the user's later logins along when it ends. It still uses one that runs.
  all.insert(all.end(), {"-o", "ControlMaster=no", "-o", "RemoteCommand=none", "--", host});
  std::string line;
  for (const std::string& word : words) line += (line.empty() ? "" : " ") + quoted(word);
  if (!line.empty()) all.push_back(line);
  return all;
}

bool Destination::has_master() const {
  const os::Descriptor nowhere(open("/dev/null", O_RDWR | O_CLOEXEC));
  return os::wait_for(os::spawn(
             {.arguments = command({"-O", "check"}, {}), .descriptors = std::vector(3, nowhere.get())})) == 0;
}

}  // namespace glrelay::cli
