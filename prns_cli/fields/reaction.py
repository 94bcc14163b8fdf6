"""What the fluid does to one boundary."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reaction:
    """The force on a boundary, the anticlockwise torque about its centroid, and the flux out through it."""

    force_x: float
    force_y: float
    torque: float
    flux: float
