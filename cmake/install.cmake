# The installed tree, in two components, and the Debian packages made of them. Every part finds the others
# relative to itself, so the tree can be moved.
include(CMakePackageConfigHelpers)
set(private ${CMAKE_INSTALL_LIBDIR}/glrelay)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/glrelay)

set_target_properties(glrelay_cli PROPERTIES INSTALL_RPATH $ORIGIN/${LIB_FROM_BIN}/glrelay)
install(TARGETS glrelay_cli DESTINATION ${CMAKE_INSTALL_BINDIR} COMPONENT client)
install(TARGETS glrelay EXPORT glrelay DESTINATION ${private} COMPONENT client)
install(TARGETS GLX_glrelay EGL_glrelay glrelay_driver glrelay_preload glrelay_glx_shim glrelay-bridge DESTINATION ${private} COMPONENT client)
install(DIRECTORY ${PRIVATE_DIR}/web DESTINATION ${private} COMPONENT client)
install(TARGETS OSMesa DESTINATION ${private}/osmesa COMPONENT client)
install(FILES ${OSMESA_LINKS} DESTINATION ${private}/osmesa COMPONENT client)
# Where the loader looks by itself, for a wrapper that replaces all of its variables.
foreach(name libGLX_glrelay.so.0 libEGL_glrelay.so.0)
  file(CREATE_LINK glrelay/${name} ${LIB_DIR}/${name} SYMBOLIC)
  install(FILES ${LIB_DIR}/${name} DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT client)
endforeach()
install(FILES client_lib/fronts/egl/egl_vendor.json DESTINATION ${private} COMPONENT client)
install(DIRECTORY client_lib/include/glrelay ${PROJECT_BINARY_DIR}/generated/public/glrelay DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}
  COMPONENT client)
install(EXPORT glrelay NAMESPACE glrelay:: FILE glrelayConfig.cmake DESTINATION ${package} COMPONENT client)
write_basic_package_version_file(glrelayConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/glrelayConfigVersion.cmake DESTINATION ${package} COMPONENT client)
install(FILES cli/glrelay.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT client)
install(FILES cli/glrelay.bash RENAME glrelay DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT client)
install(FILES README.md CHANGELOG.md proto/relay.proto DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT client)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT client)

# "./dev package portable" leaves these, which glrelay sends to a host that lacks it.
install(DIRECTORY ${PROJECT_BINARY_DIR}/share/glrelay/portable DESTINATION share/glrelay COMPONENT portable OPTIONAL
  USE_SOURCE_PERMISSIONS)

if(GLRELAY_SERVER)
  install(TARGETS glrelay-server glrelay-worker DESTINATION ${private} COMPONENT server)
  install(FILES deploy/glrelay.service DESTINATION lib/systemd/system COMPONENT server)
  install(DIRECTORY deploy DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT server USE_SOURCE_PERMISSIONS PATTERN secrets EXCLUDE)
endif()

# The portable files are an archive of their own.
set(CPACK_COMPONENTS_ALL client)
if(GLRELAY_SERVER)
  list(APPEND CPACK_COMPONENTS_ALL server)
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The glrelay project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "OpenGL over the network")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_CLIENT_DESCRIPTION "The glrelay command, its GLX and EGL drivers, its libOSMesa, and the C++ API.")
# These are opened at run time, and only by a program that has windows.
set(CPACK_DEBIAN_CLIENT_PACKAGE_DEPENDS "libx11-xcb1, libxcb-shm0, libxcb-damage0, libxcb-xtest0")
set(CPACK_DEBIAN_CLIENT_PACKAGE_SUGGESTS "glrelay-server, openssh-client, xauth, libgl-dev, tigervnc-standalone-server, openbox, novnc, python3-aiohttp")
set(CPACK_DEBIAN_SERVER_DESCRIPTION "The server, which renders for glrelay's clients with Mesa.")
# The drivers are opened at run time, so no tool finds them.
set(CPACK_DEBIAN_SERVER_PACKAGE_DEPENDS "glrelay-client (= ${PROJECT_VERSION}), libegl1, libegl-mesa0, libgl1-mesa-dri")
set(CPACK_DEBIAN_SERVER_PACKAGE_SUGGESTS libosmesa6)
include(CPack)
