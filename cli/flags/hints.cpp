#include "cli/flags/hints.h"

#include <algorithm>

#include "os/process.h"
#include "server/settings/parse_flags.h"

namespace glrelay::cli {
namespace {

using Words = std::span<char* const>;

// With a space before each.
std::string joined(Words words) {
  std::string line;
  for (const std::string word : words)
    line +=
        word.empty() || word.find_first_of(" ;&|<>*?$") != std::string::npos ? " '" + word + "'" : " " + word;
  return line;
}

bool is_flag(std::string_view word) { return word.size() > 1 && word[0] == '-'; }

}  // namespace

size_t own_flag_length(const CLI::App& command, const std::string& word) {
  const CLI::Option* option = command.get_option_no_throw(word);
  return option != nullptr && option->get_items_expected_max() > 0 ? 2 : 1;
}

void check_command(const CLI::App& app, Words words) {
  if (!words.empty() && (words[0] == std::string("-h") || words[0] == std::string("--help") ||
                         words[0] == std::string("--version")))
    return;
  std::string names;
  for (const CLI::App* each : app.get_subcommands({})) names += (names.empty() ? "" : ", ") + each->get_name();
  const std::string choices = "the commands are " + names + "; see \"glrelay --help\"";
  if (words.empty()) server::exit_with_usage("name a command first; " + choices);
  const Words rest = words.subspan(words[0] == std::string("--") ? 1 : 0);
  if (!rest.empty() && !is_flag(rest[0]) && rest[0] != std::string("help") && os::can_find_program(rest[0]))
    server::exit_with_usage("there is no command \"" + std::string(rest[0]) +
                            "\"; to run that program, type: glrelay run --" + joined(rest));
  server::exit_with_usage("there is no command \"" + std::string(words[0]) + "\"; " + choices);
}

void check_program(const CLI::App& command, Words words, size_t operands) {
  const std::string start = "glrelay " + command.get_name();
  std::vector<char*> own;
  size_t at = 0;
  while (at < words.size() && words[at] != std::string("--") && (is_flag(words[at]) || operands > 0)) {
    const size_t length = is_flag(words[at]) ? own_flag_length(command, words[at]) : 1;
    operands -= is_flag(words[at]) ? 0 : 1;
    for (const size_t end = std::min(at + length, words.size()); at < end; ++at) own.push_back(words[at]);
  }
  const Words rest = words.subspan(at);
  const bool lacks_dashes = !rest.empty() && rest[0] != std::string("--");
  const std::string right = start + joined(own) + (lacks_dashes ? " --" : "") + joined(rest);
  if (operands > 0 && !rest.empty() && command.get_name() == "record")
    server::exit_with_usage("the recording's name is missing; type: " + start + " FILE" + joined(own) +
                            joined(rest));
  // `run` takes all that follows the program's name for the program's.
  const bool has_flags = std::ranges::any_of(rest, is_flag) &&
                         std::ranges::none_of(rest, [](std::string_view word) { return word == "--"; });
  if (lacks_dashes && has_flags && command.get_name() != "run")
    server::exit_with_usage("put -- before a program that has flags; type: " + right);
}

}  // namespace glrelay::cli
