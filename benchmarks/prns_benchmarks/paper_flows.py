"""Examples 4 to 7 of Yang and He: the runs and the figures of each."""

from typing import Any

Part = dict[str, Any]

BOTH = ["classical", "robust"]
EDDIES = ["primary", "BR1", "BR2", "BR3", "BR4", "BL1", "BL2", "BL3", "BL4", "TL?"]


def examples(quick: bool) -> list[Part]:
    return [_cavity(quick), _cylinder(quick), _step(quick), _obstacles(quick)]


def _view(title: str, picture: str = "streamlines", **options: Any) -> Part:
    return {"title": title, "picture": picture, **options}


def _cavity(quick: bool) -> Part:
    cells, re = (32, [1000, 2500, 5000]) if quick else (80, [1000, 2500, 5000, 10000, 15000, 20000])
    both_cells, both_re = (20, [1000, 2500]) if quick else (40, [10000, 12500, 15000])
    forced_cells, forced_re = (24, [1000, 2500]) if quick else (50, [1000, 2500, 5000])
    pair = [_view("Centrelines", "centrelines"), _view("Streamlines")]
    ladders = [
        {
            "title": f"The robust method on {cells} × {cells}",
            "text": "BR, BL and TL are the eddies of the bottom right, bottom left and top left corners, "
            "from the strongest down. Of an eddy that is no larger than a cell, only the existence and the place are "
            "to be trusted.",
            "parameters": {"cells": cells},
            "re": re,
            "quantities": [f"*_{eddy}" for eddy in EDDIES],
            "views": [
                _view("Centrelines", "centrelines"),
                _view("Streamlines", wide=False),
                _view("The bottom left corner", window=(0, 0, 0.35, 0.35), wide=False),
                _view("The bottom left corner, closer", window=(0, 0, 0.02, 0.02), wide=False),
                _view("The bottom right corner", window=(0.6, 0, 1, 0.4), wide=False),
                _view("The bottom right corner, closer", window=(0.98, 0, 1, 0.02), wide=False),
                _view("Kinematic pressure", "pressure", wide=False),
            ],
        },
        {
            "title": "With a leaky lid",
            "text": "Giving the top corners the lid's velocity lets fluid cross the side walls. "
            "On 80 × 80, that gives the weaker primary vortex that the paper prints.",
            "parameters": {"cells": cells, "lid": "leaky"},
            "re": re,
            "quantities": ["psi_primary"],
        },
        {
            "title": f"Both methods on {both_cells} × {both_cells}",
            "text": "The mesh is coarse for these flows, which brings out the difference.",
            "parameters": {"cells": both_cells},
            "re": both_re,
            "methods": BOTH,
            "quantities": ["psi_primary", "u_min"],
            "views": pair,
        },
        {
            "title": f"Both methods under a gradient force, on {forced_cells} × {forced_cells}",
            "text": "The force 100000 grad((x³ + y³) / 3) should change only the pressure. In the paper, on 50 × 50, "
            "the classical velocity oscillates, and at Re 5000 the classical method fails.",
            "parameters": {"cells": forced_cells, "force": 1e5},
            "re": forced_re,
            "methods": BOTH,
            "quantities": ["psi_primary", "u_min"],
            "views": pair,
        },
    ]
    return {
        "title": "4. The lid-driven cavity",
        "text": "The unit square under a sliding lid, on a grid that crowds towards the walls. The top corners are at "
        "rest unless it says otherwise. The points of Erturk et al. come from a 601 × 601 grid, whose vortex is itself "
        "up to 3.4% weak.",
        "ladders": [{"benchmark": "cavity", **ladder} for ladder in ladders],
    }


def _channel(title: str, text: str, near: tuple[float, ...], views: list[Part], **ladder: Any) -> Part:
    once = ladder["re"][:1]
    meshes = [_view("The mesh", "mesh", only=once), _view("The mesh, closer", "mesh", window=near, only=once)]
    return {
        "title": title,
        "text": text,
        "ladders": [{"title": "The robust method", "views": meshes + views, **ladder}],
    }


def _cylinder(quick: bool) -> Part:
    wake = (0.1, 0.05, 0.9, 0.35)
    return _channel(
        "5. A cylinder in a channel",
        "The inflow is uniform, so this is not the DFG benchmark. It is singular where it meets the walls, which "
        "leaves the drag good to three or four digits on the paper's mesh.",
        (0.05, 0.12, 0.4, 0.28),
        [_view("Speed", "speed"), _view("Kinematic pressure", "pressure"), _view("The wake", window=wake)],
        benchmark="cylinder",
        parameters={"h": 0.03, "h_local": 0.008} if quick else {},
        re=[10, 40, 100, 200],
        quantities=["drag", "lift", "pressure_drop", "wake_length"],
    )


def _step(quick: bool) -> Part:
    re = [10, 50, 100, 200, 400] if quick else [10, 50, 100, 200, 275, 400, 450, 500, 600, 850, 900, 950, 1000]
    return _channel(
        "6. A step in a channel",
        "Behind the step the paper sees one growing eddy up to Re 200 and a chain of eddies from about 400; from 450 "
        "an eddy on the floor at three quarters of the length and one in the top right corner; and from 850 a long "
        "floor eddy that reaches back to the step.",
        (2, 0, 9, 3),
        [
            _view("Streamlines"),
            _view("Streamlines near the step", window=(3, 0, 15, 3)),
            _view("Speed", "speed", only=re[-1:]),
            _view("Kinematic pressure", "pressure", only=re[-1:]),
        ],
        benchmark="step",
        parameters={"h": 0.5, "h_local": 0.1} if quick else {},
        re=re,
        quantities=["reattachment_length", "divergence_l2"],
    )


def _obstacles(quick: bool) -> Part:
    return _channel(
        "7. A row of obstacles",
        "Four unit squares stand across the channel. The mesh is its own mirror image, and the flow should be too.",
        (2, 2, 10, 6),
        [
            _view("Speed", "speed"),
            _view("Kinematic pressure", "pressure"),
            _view("Streamlines"),
            _view("Streamlines near the squares", window=(3, 0, 23, 10)),
        ],
        benchmark="obstacles",
        parameters={"h": 0.4, "h_local": 0.1} if quick else {},
        re=[50, 100] if quick else [50, 100, 150, 300],
        quantities=["drag_*", "lift_*", "asymmetry"],
    )
