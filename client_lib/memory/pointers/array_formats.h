// Which formats a vertex array may have. Between these two tests lie the formats on which drivers differ.
#pragma once

#include "client_lib/link/channel/answers.h"
#include "proto/vertices/vertex_arrays.h"

namespace glrelay::client {

// False if every driver refuses it.
bool may_be_valid(Api api, uint32_t slot, const proto::VertexArray& array);
// True if every driver accepts it.
bool is_surely_valid(const ContextInfo& info, uint32_t slot, const proto::VertexArray& array);

}  // namespace glrelay::client
