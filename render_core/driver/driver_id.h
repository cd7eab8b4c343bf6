// What a client's disk cache knows this server's driver by.
#pragma once

#include <string>

namespace glrelay::render {

// It covers the builds of the driver and of the server, and the variables that configure the driver.
const std::string& driver_id();

}  // namespace glrelay::render
