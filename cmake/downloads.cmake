# conda-forge has neither Khronos's registry nor protozero, which is only headers. With GLRELAY_DOWNLOAD, they are taken
# out of Debian's packages, which are pinned by their hashes.
function(unpack_debian_package path hash)
  set(folder ${PROJECT_BINARY_DIR}/downloads)
  if(EXISTS ${folder}/${hash})
    return()
  endif()
  # A release moves to the second when it has become old.
  foreach(host deb.debian.org archive.debian.org)
    file(DOWNLOAD http://${host}/debian/pool/main/${path} ${folder}/package.deb STATUS status)
    file(SHA256 ${folder}/package.deb found)
    if(found STREQUAL hash)
      file(ARCHIVE_EXTRACT INPUT ${folder}/package.deb DESTINATION ${folder})
      file(ARCHIVE_EXTRACT INPUT ${folder}/data.tar.xz DESTINATION ${folder})
      file(TOUCH ${folder}/${hash})
      return()
    endif()
  endforeach()
  message(FATAL_ERROR "Cannot download ${path} from Debian, or it has another hash (${status})")
endfunction()

unpack_debian_package(k/khronos-api/khronos-api_4.6+git20220505-1_all.deb
  8564a5c60381df8b5dd789429e1fcac88901401ec4da40acdf6d64ded227ca81)
unpack_debian_package(p/protozero/libprotozero-dev_1.7.1-1_amd64.deb
  a7091f91d6c35608ee3ce6b36f4656cd7d1266539cf02c253927bd1a978647ac)
set(GLRELAY_GL_XML ${PROJECT_BINARY_DIR}/downloads/usr/share/khronos-api/gl.xml)
set(GLRELAY_PROTOZERO_INCLUDE ${PROJECT_BINARY_DIR}/downloads/usr/include)
