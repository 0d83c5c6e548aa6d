"""The search's inner loops, which Numba compiles. Importing `jit`, or a module that uses it, loads Numba."""
