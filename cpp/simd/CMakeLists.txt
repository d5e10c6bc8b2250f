target_sources(cupcap PRIVATE dispatch.cpp)
set_source_files_properties(kernels.cpp PROPERTIES COMPILE_OPTIONS -fno-math-errno)
cupcap_kernels(rows kernels.cpp)
