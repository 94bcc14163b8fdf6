"""The work that is timed, the answers it must give, and the targets."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from answers import Expected
from programs import BASELINE


@dataclass(frozen=True, eq=False)
class Entry:
    """One command. Its ratios are its time and its peak memory over those of its case's first entry."""

    program: str
    arguments: str
    at_least: float | None = None  # targets for the ratio of times
    at_most: float | None = None
    memory_at_least: float | None = None  # for the ratio of peaks
    memory_at_most: float | None = None
    gigabytes: float | None = None  # for the peak itself
    share_at_least: float | None = None  # for the `share` that it prints
    expected: Expected = field(default_factory=dict)  # over the case's
    cores: int = 1


@dataclass(frozen=True)
class Case:
    entries: list[Entry]
    expected: Expected = field(default_factory=dict)
    agree: Mapping[str, float] = field(default_factory=dict)  # how far each may lie from the first command's
    same_answers: bool = False
    result_of: str = ""  # what each program solves beforehand, for the word RESULT among its arguments
    writes: str = ""  # a file that each command must leave
    per_tenfold: bool = False  # whether ratios are brought to ten times the unknowns, by a power law


def within(relative: float, **values: float) -> Expected:
    """Relative to the size of them all together, as a tolerance is for a force."""
    size = sum(value**2 for value in values.values()) ** 0.5
    return {name: (value, relative * size) for name, value in values.items()}


def against_baseline(arguments: str, times: float, **targets: float) -> list[Entry]:
    return [Entry("prns", arguments), Entry(BASELINE, arguments, at_least=times, **targets)]


# Converged by prns, on several meshes and at several degrees. The weir's are those of `ngsolve_hp.py` too.
WEIR = {"drag_post": 4.364009395, "lift_post": -0.660529939}
CYLINDER_200 = {"drag": 1.851148871, "lift": 0.0124181026}
CAVITY_20000 = {"psi_primary": -0.1221935276}
CAVITY_1000 = {"psi_primary": (-0.1189366, 1e-6)}
CAVITY_5000 = {"psi_primary": (-0.1222259, 1e-6)}
DRAG, LIFT = 5.57953523384, 0.010618948146
SCHAFER_TUREK = {"drag": (DRAG, 1e-6 * DRAG), "lift": (LIFT, 1e-4 * LIFT)}
FOUR_DIGITS = 2e-4  # what the default meshes give

CYLINDER, CAVITY = "solve cylinder --re 200 --json", "solve cavity --re 20000 --json"
POST = "solve weir.toml --for drag_post,lift_post --json"
# The cheapest setting found to pass: 30 cells give 9e-7, 34 give 2e-7, and 24 miss with 1e-5. Quadrilaterals of
# degree 7 miss on 16, 18 and 22 cells, at the same cost. Without layers, 24 cells give 5e-5.
TAYLOR_HOOD_20000 = "--re 20000 --k 6 --cells 30 --layers 4 --stretch 2.2 --grad-div 0.1 --coarse 3:16:5000 3:32"
SWEEP = "sweep cavity --re 5000 --cells 70:77:1 --threads 1 --output results --json"

CASES = {
    "weir": Case(
        [Entry("prns", f"{POST} --tolerance 1e-7"), Entry("hp", "--k 8 --layers 12 --size 0.3", at_least=3)],
        within(1e-7, **WEIR),
    ),
    "cavity-20000": Case(
        [
            Entry("prns", f"{CAVITY} --tolerance 2e-5"),  # the loosest that passes, as for the peers; 3e-5 misses
            Entry("fenicsx", TAYLOR_HOOD_20000, at_least=10),
            Entry("hp", f"cavity {TAYLOR_HOOD_20000}", at_least=10),
        ],
        within(1e-6, **CAVITY_20000),
    ),
    "cavity-tolerance": Case(
        [
            Entry("prns", f"{CAVITY} --tolerance 1e-7", expected=within(1e-7, **CAVITY_20000)),
            Entry(BASELINE, CAVITY, at_least=1),
        ],
        within(FOUR_DIGITS, **CAVITY_20000),
    ),
    "cylinder-tolerance": Case(
        [
            Entry("prns", f"{CYLINDER} --tolerance 1e-6", expected=within(1e-6, **CYLINDER_200)),
            Entry(BASELINE, CYLINDER, at_least=1),
        ],
        within(FOUR_DIGITS, **CYLINDER_200),
    ),
    "cylinder": Case(
        against_baseline(f"{CYLINDER} --k 3", 1.5, memory_at_least=1), within(FOUR_DIGITS, **CYLINDER_200)
    ),
    "cavity": Case(
        against_baseline(CAVITY, 1.5, memory_at_least=1), within(FOUR_DIGITS, **CAVITY_20000), {"psi_primary": 1e-9}
    ),
    # This flow has no reference values, so a right answer is one that reaches the Re asked for.
    "step": Case(against_baseline("solve step --re 1000 --json", 2), {"re": (1000, 1e-6), "divergence_l2": (0, 1e-9)}),
    "stability": Case(
        against_baseline("stability RESULT --json", 3),
        agree={"growth": 1e-5, "frequency": 1e-5},
        result_of="schafer-turek --re 60",
    ),
    # Auteri et al. (2002) give 8018. The default mesh gives 8024.
    "critical-re": Case(
        against_baseline("stability cavity --between 7500,8500 --json", 5),
        {"critical_re": (8018, 10)},
        {"critical_re": 1},
    ),
    "plot": Case(against_baseline("plot RESULT -o flow.png", 2), result_of="cylinder --re 200", writes="flow.png"),
    "factorisation": Case([Entry("factorisation", "--k 3 --cells 80", share_at_least=0.4)], {"residual": (0, 1e-8)}),
    "scaling": Case(
        [
            Entry("prns", "solve cavity --re 1000 --cells 80 --json"),
            Entry("prns", "solve cavity --re 1000 --cells 253 --json", at_most=13, memory_at_most=11, gigabytes=5),
        ],
        CAVITY_1000,
        per_tenfold=True,
    ),
    "scaling-adapted": Case(
        [
            Entry("prns", f"{POST} --k 3 --tolerance 1e-4"),
            Entry(
                "prns", f"{POST} --k 3 --tolerance 1e-8", at_most=13, memory_at_most=11, expected=within(1e-8, **WEIR)
            ),
        ],
        within(1e-4, **WEIR),
        per_tenfold=True,
    ),
    # Each has its cheapest setting from which finer meshes also pass.
    # prns: 51 cells miss; 53 to 62, 68 and 72 pass. Degrees 4, 5 and 6 pass from 40, 27 and 22 cells, and cost more.
    # FEniCSx: 23 and 24 cells pass, 25 miss narrowly, 27 to 30 pass. At equal cost, degrees 4 and 6 still miss.
    "cavity-5000": Case(
        [
            Entry("prns", "solve cavity --re 5000 --k 3 --cells 52 --json"),
            Entry("fenicsx", "--re 5000 --k 5 --cells 26 --coarse 3:16", at_least=3),
        ],
        CAVITY_5000,
    ),
    # Here and for Schäfer-Turek each peer has the cheapest setting found to pass, even if a finer one misses.
    # prns also passes on 21 to 26 and on 28 cells, and misses on 19.
    "cavity-1000": Case(
        [
            Entry("prns", "solve cavity --re 1000 --k 4 --cells 20 --json"),
            Entry("fenicsx", "--re 1000 --k 5 --cells 12 --coarse 3:8", at_least=1),
            Entry("hdg", "cavity --re 1000 --k 6 --cells 10 --coarse 3:6", at_least=1),
            Entry("freefem", "freefem_cavity.edp -re 1000 -cells 56", at_least=1),
            Entry("hp", "cavity --re 1000 --k 6 --cells 10 --quads --coarse 3:8", at_least=1),
        ],
        CAVITY_1000,
    ),
    # prns also passes with h / h-local = 0.15/0.03, 0.15/0.02, 0.1/0.02, 0.1/0.015, 0.08/0.015, 0.08/0.01, 0.06/0.01
    # and 0.05/0.008. Degrees 6 and 7 pass on this mesh too, but miss on the next.
    "schafer-turek": Case(
        [
            Entry("prns", "solve schafer-turek --k 8 --h 0.2 --h-local 0.04 --json"),
            Entry("hdg", "schafer-turek --k 6 --size 0.15 --size-local 0.02 --coarse 2", at_least=1),
            Entry("freefem", "freefem_schafer_turek.edp -inlet 32 -around 128", at_least=1),
        ],
        SCHAFER_TUREK,
    ),
    # Each has the cheapest setting found to pass. The value is that of Taylor-Hood elements of degree 7 and 8.
    "heated-cavity": Case(
        [
            Entry("prns", "solve heated-cavity --ra 1e6 --k 6 --cells 8 --stretch 1.6 --json"),
            Entry("heat", "--ra 1e6 --k 8 --cells 5 --stretch 1.6 --coarse 4", at_least=3),
        ],
        within(1e-7, nusselt=8.825201582),
    ),
    "threads": Case(
        [Entry("prns", f"{CYLINDER} --threads 2", cores=2), Entry("prns", f"{CYLINDER} --threads 1", at_least=1.3)],
        within(FOUR_DIGITS, **CYLINDER_200),
        same_answers=True,
    ),
    # The meshes differ, so no two runs share a continuation.
    "sweep": Case(
        [Entry("prns", f"{SWEEP} --workers 2", cores=2), Entry("prns", f"{SWEEP} --workers 1", at_least=1.7, cores=2)],
        CAVITY_5000,
        same_answers=True,
    ),
    "start-up": Case([Entry("python", ""), Entry("prns", "list", at_most=0.5), Entry("prns", "--help", at_most=0.5)]),
}
