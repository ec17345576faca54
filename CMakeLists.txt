cmake_minimum_required(VERSION 3.18)
project(epsframe LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

set(sources module tape replay lanes_portable equations laporta markowitz interpolation basis)
list(TRANSFORM sources REPLACE ".+" "epsframe/ibp/kernel/\\0.cpp")
nanobind_add_module(_kernel NOMINSIZE ${sources})
find_package(Threads REQUIRED)
target_link_libraries(_kernel PRIVATE Threads::Threads)

# Only these two files use instructions that a processor may lack; replay.cpp asks the processor before it calls them.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  set(lanes epsframe/ibp/kernel/lanes)
  target_sources(_kernel PRIVATE ${lanes}_avx2.cpp ${lanes}_avx512.cpp)
  target_compile_definitions(_kernel PRIVATE EPSFRAME_X86_LANES)
  set_source_files_properties(${lanes}_avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-ffp-contract=off")
  set_source_files_properties(${lanes}_avx512.cpp PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512ifma")
endif()

install(TARGETS _kernel LIBRARY DESTINATION epsframe/ibp)
install(DIRECTORY families/ DESTINATION epsframe/families FILES_MATCHING PATTERN "*.yaml")
