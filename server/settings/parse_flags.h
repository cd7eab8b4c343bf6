// Runs a CLI11 parser the way that all of glrelay's commands do: an error is one line, and exit status 2.
#pragma once

#include <CLI/CLI.hpp>

#include "os/amounts.h"
#include "os/printable.h"
#include "proto/address.h"
#include "server/settings/units.h"

namespace glrelay::server {

inline const CLI::Validator kIsAddress(
    [](const std::string& text) -> std::string {
      try {
        proto::Address::parse(text);
        return "";
      } catch (const std::invalid_argument& error) {
        return error.what();
      }
    },
    "");

inline const CLI::Validator kIsDevice(
    [](const std::string& text) {
      const bool is_number =
          !text.empty() && text.size() <= 2 && text.find_first_not_of("0123456789") == std::string::npos;
      return is_number || text == "auto" || text == "software" || text == "all"
                 ? ""
                 : "give a GPU's number from 0, software, all or auto";
    },
    "");

// The parser itself would take a number that starts with 0 for an octal one.
inline CLI::Validator is_count(uint64_t least, uint64_t most) {
  return {[=](std::string& text) -> std::string {
            const std::optional<uint64_t> count = os::parse_count(text);
            if (!count || *count < least || *count > most)
              return "give a whole number from " + std::to_string(least) + " to " + std::to_string(most);
            return text = std::to_string(*count), "";
          },
          ""};
}

// With UINT64_MAX for `most`, "none" is a size too.
inline CLI::Option* add_size(CLI::App& app, const char* name, uint64_t& value, uint64_t least, uint64_t most,
                             const char* help) {
  const CLI::Validator is_size(
      [=](std::string& text) -> std::string {
        const std::optional<uint64_t> bytes = text == "none" ? UINT64_MAX : os::parse_size(text);
        if (!bytes || *bytes < least || *bytes > most)
          return "give a size from " + size_text(least) +
                 (most != UINT64_MAX ? " to " + size_text(most) : " on") + ", with its unit";
        return text = std::to_string(*bytes), "";
      },
      "");
  return app.add_option(name, value, help)
      ->type_name("SIZE")
      ->transform(is_size)
      ->default_str(size_text(value));
}

[[noreturn]] inline void exit_with_usage(const std::string& line) {
  std::cerr << "glrelay: " << os::printable(line, 1000) << "\n";
  std::exit(2);
}

inline void parse_flags(CLI::App& app, int argc, char** argv) {
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& done) {
    std::exit(app.exit(done));
  } catch (const CLI::ParseError& error) {
    std::string command = app.get_name();
    for (const CLI::App* chosen : app.get_subcommands()) command += " " + chosen->get_name();
    exit_with_usage(os::printable(error.what()) + "; see \"" + command + " --help\"");
  }
}

}  // namespace glrelay::server
