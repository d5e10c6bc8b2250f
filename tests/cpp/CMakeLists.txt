add_executable(test_stencil test_stencil.cpp)
target_link_libraries(test_stencil PRIVATE cupcap)
target_compile_options(test_stencil PRIVATE -Wall -Wextra)
add_test(NAME stencil COMMAND test_stencil)
