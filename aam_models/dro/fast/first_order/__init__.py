"""Bounds and plans from a first-order method, which solves the relaxation roughly but quickly.

Numba compiles `iteration`, `steps` and `pricing`, which is why they are plain loops over arrays.
"""
