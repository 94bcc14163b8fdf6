"""Case files for the tests."""

POST = """
name = "Post in a channel"
viscosity = 0.001
scales = { velocity = 0.2, length = 0.1 }
force = [0, "-9.81"]

[constants]
H = 0.41

[geometry]
outline = [[0, 0], [2.2, 0], [2.2, 0.41], [0, 0.41]]
sides = ["wall", "outlet", "wall", "inlet"]
size = 0.04
sizes = { post = 0.005 }

[[geometry.holes]]
name = "post"
centre = [0.2, 0.2]
radius = 0.05

[boundary]
inlet = { velocity = ["1.2 * y * (H - y) / H^2", 0] }
outlet = "outflow"
wall = "no-slip"
post = "no-slip"

[measure]
forces = ["post"]
separation = ["wall"]
flux = ["outlet"]
"""


def edited(text, changes):
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text
