// The mistakes on a command line that the parser's own message would not explain. Each function exits with a
// line that says what to type, or returns.
#pragma once

#include <CLI/CLI.hpp>
#include <span>

namespace glrelay::cli {

// `words` follow "glrelay".
void check_command(const CLI::App& app, std::span<char* const> words);
// `words` follow the name of a command that runs a program, which comes after `operands` others.
void check_program(const CLI::App& command, std::span<char* const> words, size_t operands);

// How many words one of the command's flags takes up.
size_t own_flag_length(const CLI::App& command, const std::string& word);

}  // namespace glrelay::cli
