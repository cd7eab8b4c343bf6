# rattler-build build --recipe packaging/conda/recipe.yaml -c conda-forge
package:
  name: glrelay
  version: 0.3.0

source:
  path: ../..

build:
  script:
    - cmake -B build-recipe -G Ninja ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX=$PREFIX -DCMAKE_INSTALL_LIBDIR=lib
      -DGLRELAY_DOWNLOAD=ON -DGLRELAY_PORTABLE=ON -DGLRELAY_TESTS=OFF -DGLRELAY_PYTHON=$BUILD_PREFIX/bin/python3
    - cmake --build build-recipe --target install

requirements:
  build: [gxx_linux-64 14.*, sysroot_linux-64 2.28.*, cmake, ninja, pkg-config, python, jinja2]
  host: [asio, cli11, cpp-httplib, libgrpc, libabseil, libprotobuf, libhwy, libjpeg-turbo, libpng, libseccomp, lz4-c,
         nlohmann_json, openh264, openssl, prometheus-cpp, spdlog, fmt, xxhash, zlib, zstd, libegl-devel, libgl-devel,
         libglvnd-devel, libxcb, wayland, xorg-libx11, xorg-xorgproto]

tests:
  - script: [glrelay --version, glrelay serve --help]

about:
  summary: OpenGL over the network
