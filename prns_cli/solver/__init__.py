"""Newton iteration, continuation, grid sequencing and linear stability."""
