"""The compiled kernels of straight cells, which share the tables of the reference cell."""
