# Enforces which folder may use which. The source root is on no include path: each folder has an include
# directory of its own that holds just a link to it, and only the targets that link its headers see that.
function(folder_headers folder)
  set(links ${PROJECT_BINARY_DIR}/folders/${folder})
  file(MAKE_DIRECTORY ${links})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${links}/${folder} SYMBOLIC)
  add_library(${folder}_headers INTERFACE)
  target_include_directories(${folder}_headers INTERFACE ${links} ${PROJECT_BINARY_DIR}/generated/${folder})
endfunction()

# Compiles each folder's files of these targets as one unit, since most of a file's time in the compiler and in
# clang-tidy goes to the libraries' headers. Private names then have to differ within a folder.
function(compile_by_folder)
  foreach(target ${ARGN})
    get_target_property(sources ${target} SOURCES)
    foreach(source ${sources})
      # Only those that a glob has found.
      cmake_path(IS_PREFIX CMAKE_CURRENT_SOURCE_DIR ${source} is_own)
      if(is_own)
        cmake_path(GET source PARENT_PATH folder)
        cmake_path(GET folder FILENAME group)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${GLRELAY_BY_FOLDER} UNITY_BUILD_MODE GROUP
      UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
    # GCC takes an included file for a header, which should have no private types.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endforeach()
endfunction()
