target_sources(cupcap PRIVATE allocation.cpp executable.cpp formula.cpp frame.cpp routines.cpp schedule.cpp
                              target.cpp x86.cpp)
