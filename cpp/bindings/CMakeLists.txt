pybind11_add_module(_core NO_EXTRAS module.cpp runtime.cpp topology.cpp algebra.cpp gauge.cpp stencil.cpp)
target_link_libraries(_core PRIVATE cupcap)
# The bindings hold no logic, and pybind11 is most of the time that a build takes.
target_compile_options(_core PRIVATE -O1)
target_precompile_headers(_core PRIVATE <pybind11/numpy.h> <pybind11/stl.h>)
install(TARGETS _core LIBRARY DESTINATION cupcap COMPONENT python EXCLUDE_FROM_ALL)
