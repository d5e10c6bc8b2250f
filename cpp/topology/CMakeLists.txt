target_sources(cupcap PRIVATE directions.cpp faces.cpp grid.cpp merge.cpp mesh.cpp shape.cpp)
