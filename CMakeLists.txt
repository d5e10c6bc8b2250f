cmake_minimum_required(VERSION 3.20)

file(STRINGS pyproject.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(cupcap VERSION ${version} LANGUAGES CXX)

option(CUPCAP_PYTHON "Build the Python extension" ON)
option(CUPCAP_TESTS "Build the C++ tests, for ctest" OFF)
option(CUPCAP_BENCH "Build the C++ benchmarks, with Google Benchmark" OFF)
set(CUPCAP_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(CUPCAP_SANITIZE)
  add_compile_options(-fsanitize=${CUPCAP_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
endif()

if(CUPCAP_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  # cmeel-eigen and pybind11 install their CMake files under entries of sys.path.
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import sys; print(*(f'{p}/{d}' for p in sys.path if p for d in ('cmeel.prefix', 'pybind11')), sep=';')"
    OUTPUT_VARIABLE python_prefixes
    OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_package(pybind11 CONFIG REQUIRED HINTS ${python_prefixes})
endif()
find_package(Eigen3 3.4 CONFIG REQUIRED HINTS ${python_prefixes})
find_package(OpenMP)
find_package(Threads REQUIRED)
if(NOT OpenMP_CXX_FOUND)
  message(STATUS "Without OpenMP, cupcap runs on one thread")
  add_compile_options(-Wno-unknown-pragmas)
endif()

add_subdirectory(cpp)
include(cmake/install.cmake)
if(CUPCAP_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
if(CUPCAP_BENCH)
  add_subdirectory(bench/cpp)
endif()
