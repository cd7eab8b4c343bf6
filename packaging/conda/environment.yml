# All that glrelay needs to be built with no root. "./dev" uses it on a system that is not Debian, and for the portable archive.
name: glrelay-build
channels: [conda-forge, nodefaults]
dependencies:
  - gxx_linux-64 14.*
  # What is built then runs on RHEL 8.
  - sysroot_linux-64 2.28
  - cmake
  - ninja
  - pkg-config
  - patchelf
  - python
  - jinja2
  - asio
  - cli11
  - cpp-httplib
  - libgrpc
  - libhwy
  - libjpeg-turbo
  - libpng
  - libseccomp
  - lz4-c
  - nlohmann_json
  - openh264
  - openssl
  - prometheus-cpp
  - spdlog
  - xxhash
  - zlib
  - zstd
  - libegl-devel
  - libgl-devel
  - libglvnd-devel
  - libxcb
  - wayland
  - xorg-libx11
  - xorg-xorgproto
  # For the tests.
  - benchmark
  - catch2
  - rapidcheck
