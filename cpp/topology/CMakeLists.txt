target_sources(cupcap PRIVATE grid.cpp)
