"""Annealing in compiled code: change a few trips, and mend each scenario's deliveries.

Importing any module here imports Numba, so do that only when it is needed.
"""
