"""Compiles the solvers' inner loops to machine code, and keeps that code in a cache.

- `memory` declares the data that Python and the kernels share: rows of integers, in tables.
- `kernels` marks functions as kernels. Calling one runs its machine code, without the GIL.
- `cache` stores that code in the user's cache folder.
- `compiler` makes it with numba, which is imported only when the cache has none.
"""
