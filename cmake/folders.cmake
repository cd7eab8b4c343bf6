# Enforces which folder may use which. The source root is on no include path: each folder has an include
# directory of its own that holds just a link to it, and only the targets that link its headers see that.
function(folder_headers folder)
  set(links ${PROJECT_BINARY_DIR}/folders/${folder})
  file(MAKE_DIRECTORY ${links})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${links}/${folder} SYMBOLIC)
  add_library(${folder}_headers INTERFACE)
  target_include_directories(${folder}_headers INTERFACE ${links} ${PROJECT_BINARY_DIR}/generated/${folder})
endfunction()

# Makes the target PkgConfig::<name>.
function(system_library name)
  pkg_check_modules(${name} REQUIRED QUIET IMPORTED_TARGET GLOBAL ${ARGN})
endfunction()
