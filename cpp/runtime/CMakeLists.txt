target_sources(cupcap PRIVATE threads.cpp)
