"""The built-in benchmarks. They use the public API only, as any plugin does."""

# They stand here so that `prns list` need not import the benchmarks, which would triple its time.
SUMMARIES = {
    "backward-step": "Gartling's backward-facing step",
    "bearing": "Wannier's eccentric bearing, in Stokes flow; exact force",
    "cavity": "Lid-driven cavity, with its corner eddies",
    "confined-cylinder": "Stokes drag of a cylinder that fills half a channel",
    "cylinder": "Cylinder in a channel, with uniform inflow",
    "heated-cavity": "Square cavity heated from the side",
    "irrotational": "Rigid rotation under a large gradient force; exact solution",
    "kovasznay": "Kovasznay's flow under a large pressure; exact solution",
    "no-flow": "Fluid at rest under a gradient force; exact solution",
    "obstacles": "Row of square obstacles across a wide channel",
    "rayleigh-benard": "Layer heated from below, which turns over in rolls",
    "schafer-turek": "Cylinder in a channel, with parabolic inflow (DFG 2D-1)",
    "step": "Square step on the floor of a wide channel",
}
