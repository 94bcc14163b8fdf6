"""Triangle meshes, and the ways to make one."""
