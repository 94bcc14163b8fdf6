"""Loops that NumPy cannot fuse, traced from Python and compiled by LLVM. docs/kernels.md explains how to write one."""
