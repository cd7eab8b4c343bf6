cmake_minimum_required(VERSION 3.25)
project(glrelay VERSION 0.2.0 LANGUAGES CXX)

option(GLRELAY_WERROR "Treat compiler warnings as errors" OFF)
option(GLRELAY_SERVER "Build the server, and not just the client" ON)
option(GLRELAY_TESTS "Build the tests and benchmarks, if their packages are installed" ON)
option(GLRELAY_BY_FOLDER "Compile the files of a folder as one unit" ON)
option(GLRELAY_FUZZ "Instrument for libFuzzer and for coverage; needs Clang" OFF)
set(GLRELAY_SANITIZE "" CACHE STRING "What to pass to -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${GLRELAY_WERROR}>:-Werror>)
# Elsewhere GCC would fuse multiplications and additions, and the client's matrices would differ from amd64's.
if(NOT CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  add_compile_options(-ffp-contract=off)
endif()
# The disk cache knows a client and a server by their build ids.
add_link_options(LINKER:--as-needed LINKER:--build-id)
# Clang calls a library for an atomic pair of ints.
link_libraries($<$<CXX_COMPILER_ID:Clang>:atomic>)
if(GLRELAY_SANITIZE)
  # GL functions are called through a table, whose entries may have a stand-in of another type.
  add_compile_options(-O1 -g1 -fno-omit-frame-pointer -fsanitize=${GLRELAY_SANITIZE} -fno-sanitize=vptr
    $<$<CXX_COMPILER_ID:Clang>:-fno-sanitize=function> -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${GLRELAY_SANITIZE})
endif()
if(GLRELAY_FUZZ)
  # The mutators know which values matter. Tracing every comparison would tell them little, and take a third of the time.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp,stack-depth,indirect-calls
    -fprofile-instr-generate -fcoverage-mapping -fprofile-list=${PROJECT_SOURCE_DIR}/cmake/fuzz-profile-list.txt)
  add_link_options(-fprofile-instr-generate)
endif()

# The build tree has the shape of an installed one, and finds its parts relative to itself.
set(PRIVATE_DIR ${PROJECT_BINARY_DIR}/lib/glrelay)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PRIVATE_DIR})
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
include(cmake/folders.cmake)
include(cmake/generate.cmake)

add_subdirectory(os)
add_subdirectory(proto)
add_subdirectory(recording)
add_subdirectory(client_lib)
if(GLRELAY_SERVER)
  add_subdirectory(render_core)
endif()
add_subdirectory(server)
add_subdirectory(fuzzing)
add_subdirectory(cli)
add_subdirectory(examples)
if(GLRELAY_TESTS AND GLRELAY_SERVER)
  add_subdirectory(tests)
endif()
include(cmake/install.cmake)
