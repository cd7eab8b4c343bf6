// RapidCheck inside Catch2.
#pragma once

#include "tests/harness/catch.h"

// It includes version 2 unless it finds version 3 included.
#include <rapidcheck/catch.h>
