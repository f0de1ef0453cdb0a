/* Ends the stretch of code that may use an instruction set's own instructions. */
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
