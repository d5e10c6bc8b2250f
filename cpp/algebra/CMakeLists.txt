target_sources(cupcap PRIVATE face_product.cpp grid_operators.cpp grid_terms.cpp reductions.cpp
                              sweep.cpp)
