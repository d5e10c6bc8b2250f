target_sources(cupcap PRIVATE chain.cpp dispatch.cpp elements.cpp exponential.cpp locator.cpp
                              lone_step.cpp plan.cpp plaquettes.cpp schedule.cpp step.cpp tiles.cpp)
# Every lane runs the same instructions, so here the compiler may choose what to fuse.
set_source_files_properties(lane_kernels.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
cupcap_kernels(links lane_kernels.cpp link_kernels.cpp)
