// Chooses among the versions of a function that Highway has compiled. Highway's own way of choosing is in its
// library, which needs the system's libstdc++.
#pragma once

#include <type_traits>

namespace glrelay::proto {

// Any but the baseline may be null.
template <class Function>
Function best_version(Function baseline, [[maybe_unused]] std::type_identity_t<Function> sse4,
                      [[maybe_unused]] std::type_identity_t<Function> avx2,
                      [[maybe_unused]] std::type_identity_t<Function> avx3) {
#ifdef __x86_64__
  if (avx3 != nullptr && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl"))
    return avx3;
  if (avx2 != nullptr && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return avx2;
  if (sse4 != nullptr && __builtin_cpu_supports("sse4.2")) return sse4;
#endif
  return baseline;
}

}  // namespace glrelay::proto

#define GLRELAY_BEST_VERSION(name)                                                              \
  proto::best_version(&HWY_STATIC_DISPATCH(name), HWY_CHOOSE_SSE4(name), HWY_CHOOSE_AVX2(name), \
                      HWY_CHOOSE_AVX3(name))
