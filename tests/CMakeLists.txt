foreach(package Catch2 rapidcheck benchmark)
  find_package(${package} QUIET)
  if(NOT ${package}_FOUND)
    message(STATUS "The tests are left out, since ${package} is not installed")
    return()
  endif()
endforeach()

# Test programs sit in bin/, from where they find the server as `glrelay` does.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_compile_options(-Wno-missing-field-initializers)

folder_headers(tests)

function(catch_program name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name} ${sources} ${ARGN})
  target_link_libraries(${name} PRIVATE Catch2::Catch2WithMain tests_headers)
  # Catch's macros take long to optimize, and gain nothing from it.
  target_compile_options(${name} PRIVATE -O0)
  compile_by_folder(${name})
endfunction()

catch_program(unit-tests unit ../client_lib/gl/vertices/block_cache.cpp ../client_lib/link/frames/pacer.cpp
  ../client_lib/link/frames/swap_queue.cpp ../client_lib/bridge/video_frames.cpp ../client_lib/bridge/deliveries.cpp
  ../client_lib/memory/sizes/uniforms.cpp ../client_lib/memory/sizes/index_bounds.cpp
  ../client_lib/memory/pointers/vertex_object.cpp ../render_core/effects/model/shader_traits.cpp
  ../render_core/draws/vertex_blocks.cpp ../server/tenants/fair_shares.cpp)
target_link_libraries(unit-tests PRIVATE glrelay_encoding glrelay_recording client_lib_headers render_core_headers server_headers rapidcheck)

generate_from_registry(state_setters tests tests/state_setters.cpp)
file(GLOB sources CONFIGURE_DEPENDS scripts/*.cpp)
add_library(scripts OBJECT ${sources} ${state_setters})
target_link_libraries(scripts PUBLIC tests_headers glrelay_api glrelay_render_core)
target_compile_options(scripts PRIVATE -O0 $<$<BOOL:${GLRELAY_FUZZ}>:-fno-sanitize=all -fno-profile-instr-generate -fno-coverage-mapping>)

catch_program(gl-tests gl)
target_link_libraries(gl-tests PRIVATE scripts glrelay glrelay_private_server)
add_dependencies(gl-tests glrelay-server)

# These link the system's libGL, as any program does.
pkg_check_modules(glx REQUIRED QUIET IMPORTED_TARGET gl egl x11)
foreach(name scenes chains guest habits frames locations waits window_buffers)
  add_executable(${name} e2e/programs/${name}.cpp)
  target_link_libraries(${name} PRIVATE PkgConfig::glx Threads::Threads)
endforeach()

add_executable(intruder e2e/programs/intruder.cpp)
target_link_libraries(intruder PRIVATE glrelay_sandbox Threads::Threads)
add_executable(without_landlock e2e/programs/without_landlock.cpp)
target_link_libraries(without_landlock PRIVATE PkgConfig::seccomp)

add_executable(index-bench bench/index_bench.cpp)
target_link_libraries(index-bench PRIVATE glrelay glrelay_proto benchmark::benchmark)
# The C programs that are built ahead, since "./dev gpu" takes them to a machine with no compiler.
enable_language(C)
foreach(name sweep observe)
  add_executable(${name} bench/${name}.c)
  target_link_libraries(${name} PRIVATE PkgConfig::glx m)
  target_compile_options(${name} PRIVATE -O2)
endforeach()
add_library(swap_log MODULE bench/swap_log.cpp)
target_link_libraries(swap_log PRIVATE os_headers)
target_compile_options(swap_log PRIVATE -fno-sanitize=all)
target_link_options(swap_log PRIVATE -fno-sanitize=all)

add_subdirectory(fuzz)
add_subdirectory(strict)

# CTest has one test for each file of e2e/, of which test_catch_programs runs those of unit/ and gl/. They look for the
# libraries in lib/.
if(NOT EXISTS ${PROJECT_BINARY_DIR}/lib/glrelay AND NOT PRIVATE_DIR STREQUAL ${PROJECT_BINARY_DIR}/lib/glrelay)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  file(CREATE_LINK ${PRIVATE_DIR} ${PROJECT_BINARY_DIR}/lib/glrelay SYMBOLIC)
endif()
file(GLOB files CONFIGURE_DEPENDS e2e/test_*.py)
foreach(file ${files})
  cmake_path(GET file STEM name)
  add_test(NAME ${name} COMMAND ${GLRELAY_PYTHON} -B -m pytest -q -p no:cacheprovider ${file}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT GLRELAY_BUILD=${PROJECT_BINARY_DIR})
endforeach()
