# The generator needs Jinja2, which Debian installs for the system's Python and no other.
find_program(GLRELAY_PYTHON python3 HINTS /usr/bin REQUIRED)
find_file(GLRELAY_GL_XML gl.xml PATHS /usr/share/khronos-api REQUIRED)

# Renders templates from proto/generator/templates into generated/<folder>, and lists the files in `result`.
function(generate_from_registry result folder)
  set(out ${PROJECT_BINARY_DIR}/generated/${folder})
  set(proto ${PROJECT_SOURCE_DIR}/proto)
  file(GLOB inputs CONFIGURE_DEPENDS ${proto}/generator/*.py ${proto}/registry/*)
  list(TRANSFORM ARGN PREPEND ${out}/ OUTPUT_VARIABLE files)
  foreach(name ${ARGN})
    list(APPEND inputs ${proto}/generator/templates/${name}.j2)
  endforeach()
  add_custom_command(
    OUTPUT ${files}
    COMMAND ${GLRELAY_PYTHON} -B -m generator --gl-xml ${GLRELAY_GL_XML} --out ${out} ${ARGN}
    WORKING_DIRECTORY ${proto}
    DEPENDS ${inputs} ${GLRELAY_GL_XML}
    COMMENT "Generating ${folder}'s part of the GL command table")
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# Compiles <folder>/<name>.proto into generated/<folder>, and names the source file in `result`.
find_program(GLRELAY_PROTOC protoc REQUIRED)
function(compile_messages result folder name)
  set(out ${PROJECT_BINARY_DIR}/generated/${folder})
  add_custom_command(
    OUTPUT ${out}/${folder}/${name}.pb.cc ${out}/${folder}/${name}.pb.h
    COMMAND ${CMAKE_COMMAND} -E make_directory ${out}
    COMMAND ${GLRELAY_PROTOC} -I${PROJECT_SOURCE_DIR} --cpp_out=${out} ${folder}/${name}.proto
    DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/${name}.proto)
  set(${result} ${out}/${folder}/${name}.pb.cc PARENT_SCOPE)
endfunction()
