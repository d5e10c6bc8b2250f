find_package(benchmark REQUIRED)

# The limits are those of this machine, so they alone are compiled for it.
add_library(machine_limits STATIC ../multiply_add.cpp ../triad.cpp)
target_compile_options(machine_limits PRIVATE -march=native -ffp-contract=fast)
target_link_libraries(machine_limits PRIVATE $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)

add_library(measure STATIC measure.cpp)
target_compile_options(measure PUBLIC -Wall -Wextra)
target_link_libraries(measure PUBLIC cupcap benchmark::benchmark PRIVATE machine_limits)

foreach(name operators covariant engine)
  add_executable(bench_${name} ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE measure)
endforeach()
