folder_headers(fuzzing)
generate_from_registry(fillers fuzzing fuzzing/mutation/pointer_fillers.cpp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(glrelay_fuzzing STATIC ${sources} ${fillers})
target_link_libraries(glrelay_fuzzing PUBLIC fuzzing_headers glrelay_link)
compile_by_folder(glrelay_fuzzing)
# A search spends its time in the server, and this code must not guide libFuzzer's.
target_compile_options(glrelay_fuzzing PRIVATE -O1
  $<$<BOOL:${GLRELAY_FUZZ}>:-fno-sanitize=fuzzer-no-link -fno-profile-instr-generate -fno-coverage-mapping>)
