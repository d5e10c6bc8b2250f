function(cupcap_link_kernels isa)
  add_library(cupcap_links_${isa} OBJECT lane_kernels.cpp link_kernels.cpp)
  target_include_directories(cupcap_links_${isa} PRIVATE ..)
  target_compile_definitions(cupcap_links_${isa} PRIVATE CUPCAP_ISA=${isa})
  target_compile_options(cupcap_links_${isa} PRIVATE -Wall -Wextra -ffp-contract=off ${ARGN})
  target_sources(cupcap PRIVATE $<TARGET_OBJECTS:cupcap_links_${isa}>)
endfunction()

target_sources(cupcap PRIVATE chain.cpp dispatch.cpp elements.cpp locator.cpp lone_step.cpp plan.cpp
                              plaquettes.cpp schedule.cpp step.cpp tangents.cpp tiles.cpp)
# Every lane runs the same instructions, so here the compiler may choose what to fuse.
set_source_files_properties(lane_kernels.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
cupcap_link_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  cupcap_link_kernels(avx2 -mavx2 -mfma)
  cupcap_link_kernels(avx512 -mavx512f -mfma)
endif()
