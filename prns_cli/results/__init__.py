"""A solution, its file and its pictures."""
