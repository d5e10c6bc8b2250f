# The library, its headers and the files that find_package(cupcap) reads.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(headers "${CMAKE_INSTALL_INCLUDEDIR}/cupcap")
set(package "${CMAKE_INSTALL_LIBDIR}/cmake/cupcap")

install(TARGETS cupcap EXPORT cupcap-targets INCLUDES DESTINATION "${headers}")
install(DIRECTORY cpp/ DESTINATION "${headers}" FILES_MATCHING PATTERN "*.hpp" PATTERN bindings EXCLUDE)
install(EXPORT cupcap-targets NAMESPACE cupcap:: DESTINATION "${package}")

configure_file(cmake/cupcap-config.cmake.in cupcap-config.cmake @ONLY)
write_basic_package_version_file(cupcap-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES "${PROJECT_BINARY_DIR}/cupcap-config.cmake"
              "${PROJECT_BINARY_DIR}/cupcap-config-version.cmake" DESTINATION "${package}")
