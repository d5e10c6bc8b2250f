target_sources(cupcap PRIVATE caches.cpp threads.cpp)
