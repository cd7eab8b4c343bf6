// RapidCheck inside Catch2. Its own header for that is not in every package of it.
#pragma once

#include <rapidcheck.h>

#include "tests/harness/catch.h"

// RapidCheck prints the smallest case that fails.
template <class Property>
void check_property(const std::string& name, Property&& property) {
  CHECK(rc::check(name, std::forward<Property>(property)));
}
