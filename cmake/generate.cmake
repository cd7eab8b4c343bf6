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
function(compile_messages result folder name)
  set(out ${PROJECT_BINARY_DIR}/generated/${folder})
  set(generator ${PROJECT_SOURCE_DIR}/proto/generator)
  set(input ${PROJECT_SOURCE_DIR}/${folder}/${name}.proto)
  add_custom_command(
    OUTPUT ${out}/${folder}/${name}.pb.cpp ${out}/${folder}/${name}.pb.h
    COMMAND ${GLRELAY_PYTHON} -B -m generator.messages ${input} ${out} ${folder}/${name}.pb
    WORKING_DIRECTORY ${generator}/..
    DEPENDS ${input} ${generator}/messages.py ${generator}/templates/messages.h.j2 ${generator}/templates/messages.cpp.j2)
  set(${result} ${out}/${folder}/${name}.pb.cpp PARENT_SCOPE)
endfunction()
