pybind11_add_module(_core NO_EXTRAS module.cpp runtime.cpp topology.cpp algebra.cpp gauge.cpp stencil.cpp)
target_link_libraries(_core PRIVATE cupcap)
install(TARGETS _core LIBRARY DESTINATION cupcap)
