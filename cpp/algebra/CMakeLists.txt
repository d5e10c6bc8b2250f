target_sources(cupcap PRIVATE face_product.cpp grid_operators.cpp grid_terms.cpp mesh_operators.cpp
                              reductions.cpp sweep.cpp)
