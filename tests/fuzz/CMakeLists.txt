generate_from_registry(generated tests fuzz/touching_calls.cpp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(glrelay-fuzz ${sources} ${generated} ../../client_lib/bridge/video_frames.cpp)
target_link_libraries(glrelay-fuzz PRIVATE tests_headers glrelay_client glrelay_fuzzing scripts)
compile_by_folder(glrelay-fuzz)

if(GLRELAY_FUZZ)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libclang_rt.fuzzer_no_main-${CMAKE_SYSTEM_PROCESSOR}.a
    OUTPUT_VARIABLE libfuzzer OUTPUT_STRIP_TRAILING_WHITESPACE)
  target_link_libraries(glrelay-fuzz PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,${libfuzzer}>")
  # Only the product's code guides the search, and only its lines count as covered.
  target_compile_options(glrelay-fuzz PRIVATE -O2 -fno-sanitize=fuzzer-no-link,undefined -fno-profile-instr-generate -fno-coverage-mapping)
  set_source_files_properties(${generated} PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=all")
else()
  target_compile_options(glrelay-fuzz PRIVATE -O0)
endif()
