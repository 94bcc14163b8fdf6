"""Published values for the lid-driven cavity, by Reynolds number, and the checks against them.

Marchi, Santiago and Carvalho, J. Verif. Valid. Uncert. Quantif. 6 (2021) 041004: extrapolated, with their uncertainty.
Botella and Peyret, Comput. Fluids 27 (1998) 421-433: spectral; mirrored here, as their lid moves the other way.
Erturk, Corke and Gokcol, Int. J. Numer. Meth. Fluids 48 (2005) 747-774: extrapolated from three grids.
"""

from prns_cli import Check, Reference

MARCHI, BOTELLA, ERTURK = "Marchi et al. 2021", "Botella & Peyret 1998", "Erturk et al. 2005"


def _marchi(psi: float, x: float, y: float, accuracies: tuple[float, float, float]) -> dict[str, Reference]:
    rows = zip(("psi_primary", "x_primary", "y_primary"), (psi, x, y), accuracies, strict=True)
    return {name: Reference(value, MARCHI, accuracy=accuracy) for name, value, accuracy in rows}


def _botella(accuracy: float, **values: float) -> dict[str, Reference]:
    return {name: Reference(value, BOTELLA, accuracy=accuracy) for name, value in values.items()}


def _erturk(psi: float, omega: float, psi_accuracy: float = 1e-5) -> dict[str, Reference]:
    """His psi is within 1e-5 of Marchi's at Re 1000 and 5000, and his omega within 6e-4 of Botella's at Re 1000."""
    return {
        "psi_primary": Reference(psi, ERTURK, accuracy=psi_accuracy),
        "omega_primary": Reference(omega, ERTURK, accuracy=1e-3),
    }


WATERTIGHT: dict[float, dict[str, Reference]] = {
    100: _botella(2e-7, u_min=-0.2140424, v_min=-0.2538030, v_max=0.1795728),
    1000: {
        **_marchi(-0.1189366115, 0.5307901107, 0.56524055787, (1.5e-9, 1.0e-9, 1.5e-10)),
        **_botella(2e-7, u_min=-0.3885698, v_min=-0.5270771, v_max=0.3769447),
        **_botella(1e-8, psi_BR1=1.729717e-3, psi_BL1=2.334528e-4),
        **_botella(5e-5, x_BR1=0.8640, y_BR1=0.1118, x_BL1=0.0833, y_BL1=0.0781),
        # Their vorticities belong to the centres as rounded to four decimals, and are that much less sure.
        **_botella(1e-5, omega_primary=-2.067753),
        **_botella(1e-3, omega_BR1=1.109789),
    },
    2500: _erturk(-0.121470, -1.976117),
    3200: _marchi(-0.1218208301, 0.5178782388, 0.5403193098, (3.0e-9, 5.3e-9, 4.9e-9)),
    5000: _erturk(-0.122233, -1.940732) | _marchi(-0.1222258910, 0.51509378902, 0.5352619646, (3.1e-9, 1.7e-10, 6e-9)),
    7500: _erturk(-0.122386, -1.926969),
    10000: _erturk(-0.122390, -1.919018),
    12500: _erturk(-0.122326, -1.913557, psi_accuracy=4e-5),  # Barragy and Carey differ from him by 3.2e-5 here
}

# These hold for the leaky lid on 80 x 80 only, since the leak is as wide as a cell. The paper does not say how the
# velocity falls off within that cell, so they are trusted only to a tenth of the leak's least effect.
_LEAKY_PSI = {1000: -0.117697, 2500: -0.119444, 5000: -0.119360, 10000: -0.118355, 15000: -0.117364, 20000: -0.116484}
LEAKY: dict[float, dict[str, Reference]] = {
    re: {"psi_primary": Reference(psi, "Yang & He, k = 3", accuracy=1e-4)} for re, psi in _LEAKY_PSI.items()
}

# Each tolerance is the reference's accuracy, plus twice the change in our value from degree k to k + 2 on the same
# mesh, rounded up to one digit.
_AT_1000 = {
    **{"psi_primary": 2e-8, "omega_primary": 5e-5, "x_primary": 2e-8, "y_primary": 5e-8},
    **{"psi_BR1": 2e-8, "omega_BR1": 2e-3, "x_BR1": 6e-5, "y_BR1": 6e-5},
    **{"psi_BL1": 2e-8, "x_BL1": 6e-5, "y_BL1": 6e-5, "u_min": 3e-6, "v_min": 3e-5, "v_max": 6e-7},
}
_AT_3200 = {"psi_primary": 2e-7, "x_primary": 6e-7, "y_primary": 2e-7}
_AT_5000 = {"psi_primary": 2e-6, "omega_primary": 2e-3, "x_primary": 5e-6, "y_primary": 9e-6}
CHECKS = [
    Check(parameters={"re": 100}, k=4, tolerances={"u_min": 9e-7, "v_min": 3e-6, "v_max": 3e-7}),
    Check(parameters={"re": 1000, "cells": 80}, tolerances=_AT_1000),
    Check(parameters={"re": 3200}, k=4, tolerances=_AT_3200),
    Check(parameters={"re": 5000}, k=4, tolerances=_AT_5000),
    Check(parameters={"re": 1000, "cells": 80, "force": 1e5}, tolerances=_AT_1000, full=True),
    *(
        Check(parameters={"re": re, "cells": 80}, tolerances={"psi_primary": psi, "omega_primary": 2e-3}, full=True)
        for re, psi in {2500: 2e-5, 7500: 2e-5, 10000: 2e-5, 12500: 5e-5}.items()
    ),
    # The paper's own mesh and degree, so only the reference's accuracy counts.
    *(
        Check(parameters={"re": re, "cells": 80, "lid": "leaky"}, tolerances={"psi_primary": 1e-4}, full=re > 1000)
        for re in LEAKY
    ),
]
