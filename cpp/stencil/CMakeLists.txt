target_sources(
  cupcap
  PRIVATE code.cpp
          fusion.cpp
          instruction.cpp
          interpreter.cpp
          lattice.cpp
          marcher.cpp
          operations.cpp
          points.cpp
          program.cpp
          slab.cpp
          tally.cpp
          tiling.cpp)
