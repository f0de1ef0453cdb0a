# Written by `fasthar export`, which will replace it. Use it through add_subdirectory.
cmake_minimum_required(VERSION 3.16)
project(fasthar VERSION $version LANGUAGES C)

add_library(fasthar STATIC
    $sources
)
target_include_directories(fasthar PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_features(fasthar PRIVATE c_std_11)
# Without contraction, every processor rounds alike. The sections let a linker drop what is unused.
target_compile_options(fasthar PRIVATE
    -ffp-contract=off -fno-math-errno -ffunction-sections -fdata-sections)
target_link_libraries(fasthar PUBLIC m)

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    if(NOT CMAKE_BUILD_TYPE)
        set(CMAKE_BUILD_TYPE Release)
    endif()
    if(NOT CMAKE_SYSTEM_NAME STREQUAL "Generic")
        add_executable(example example.c)
        target_link_libraries(example PRIVATE fasthar)
    endif()
endif()
