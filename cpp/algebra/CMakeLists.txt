target_sources(cupcap PRIVATE band_plan.cpp face_product.cpp grid_operators.cpp
                              grid_terms.cpp mesh_operators.cpp reductions.cpp sweep.cpp)
cupcap_kernels(bands band_kernels.cpp)
