"""The work that is timed, the answers it must give, and the targets."""

from dataclasses import dataclass, field

from answers import Expected


@dataclass(frozen=True)
class Entry:
    """One command. Its ratios are its time and its peak memory over those of its case's first entry."""

    program: str
    arguments: str
    at_least: float | None = None  # targets for the ratio of times
    at_most: float | None = None
    memory_at_most: float | None = None  # for the ratio of peaks
    gigabytes: float | None = None  # for the peak itself
    cores: int = 1


@dataclass(frozen=True)
class Case:
    entries: list[Entry]
    expected: Expected = field(default_factory=dict)
    own: Expected = field(default_factory=dict)  # asked of prns alone
    same_answers: bool = False


CAVITY_1000 = {"psi_primary": (-0.1189366, 1e-6)}
CAVITY_5000 = {"psi_primary": (-0.1222259, 1e-6)}
# Higher degrees agree on this value. The tolerance is what degree 3 reaches on 80 x 80.
CAVITY_20000 = {"psi_primary": (-0.122194, 2e-5)}
DRAG, LIFT = 5.57953523384, 0.010618948146
SCHAFER_TUREK = {"drag": (DRAG, 1e-6 * DRAG), "lift": (LIFT, 1e-4 * LIFT)}
# From plain NGSolve. The inflow is singular at the walls, so another mesh of the same size agrees only this far.
CYLINDER_200 = {"drag": (1.85134, 2e-3), "lift": (0.012136, 1e-4)}
SOLENOIDAL = {"divergence_l2": (0.0, 1e-9)}

CYLINDER = "solve cylinder --re 200 --k 3 --json"
SWEEP = "sweep cavity --re 5000 --cells 70:77:1 --threads 1 --output results --json"

CASES = {
    "cavity-20000": Case(
        [
            Entry("prns", "solve cavity --re 20000 --k 3 --cells 80 --json"),
            Entry("fenicsx", "--re 20000 --k 3 --cells 80", at_least=3),
            Entry("plain", "cavity --re 20000 --k 3 --cells 80", at_least=75),
        ],
        CAVITY_20000,
    ),
    # Each has its cheapest setting from which finer meshes also pass.
    # prns: 51 cells miss; 53 to 62, 68 and 72 pass. Degrees 4, 5 and 6 pass from 40, 27 and 22 cells, and cost more.
    # FEniCSx: 23 and 24 cells pass, 25 miss narrowly, 27 to 30 pass. At equal cost, degrees 4 and 6 still miss.
    "cavity-5000": Case(
        [
            Entry("prns", "solve cavity --re 5000 --k 3 --cells 52 --json"),
            Entry("fenicsx", "--re 5000 --k 5 --cells 26", at_least=3),
        ],
        CAVITY_5000,
    ),
    # Here and for Schäfer-Turek each peer has the cheapest setting found to pass, even if a finer one misses.
    # prns also passes on 21 to 26 and on 28 cells, and misses on 19.
    "cavity-1000": Case(
        [
            Entry("prns", "solve cavity --re 1000 --k 4 --cells 20 --json"),
            Entry("fenicsx", "--re 1000 --k 5 --cells 12", at_least=1),
            Entry("hdg", "cavity --re 1000 --k 6 --cells 10", at_least=1),
            Entry("freefem", "freefem_cavity.edp -re 1000 -cells 56", at_least=1),
            Entry("plain", "cavity --re 1000 --k 5 --cells 12", at_least=1),
        ],
        CAVITY_1000,
    ),
    # prns also passes with h / h-local = 0.15/0.03, 0.15/0.02, 0.1/0.02, 0.1/0.015, 0.08/0.015, 0.08/0.01, 0.06/0.01
    # and 0.05/0.008. Degrees 6 and 7 pass on this mesh too, but miss on the next.
    "schafer-turek": Case(
        [
            Entry("prns", "solve schafer-turek --k 8 --h 0.2 --h-local 0.04 --json"),
            Entry("hdg", "schafer-turek --k 6 --h 0.15 --h-local 0.02", at_least=1),
            Entry("freefem", "freefem_schafer_turek.edp -inlet 32 -around 128", at_least=1),
            Entry("plain", "schafer-turek --k 7 --h 0.15 --h-local 0.03", at_least=1),
        ],
        SCHAFER_TUREK,
    ),
    "cylinder": Case(
        [Entry("prns", CYLINDER, gigabytes=1), Entry("plain", "cylinder --re 200 --k 3", at_least=100)],
        CYLINDER_200,
    ),
    # These two flows have no reference values, so a right answer is one that reaches the Re asked for.
    "step": Case(
        [Entry("prns", "solve step --re 1000 --json"), Entry("prototype", "step --re 1000 --sizes 3 1", at_least=2)],
        {"re": (1000, 1e-6)},
        own=SOLENOIDAL,
    ),
    "obstacles": Case(
        [
            Entry("prns", "solve obstacles --re 300 --json"),
            Entry("prototype", "obstacles --re 300 --sizes 3 1", at_least=5),
        ],
        {"re": (300, 1e-6)},
        own={**SOLENOIDAL, "asymmetry": (0.0, 1e-6)},
    ),
    "scaling": Case(
        [
            Entry("prns", "solve cavity --re 1000 --cells 80 --json"),
            Entry("prns", "solve cavity --re 1000 --cells 256 --json", at_most=16, memory_at_most=11, gigabytes=5),
        ],
        CAVITY_1000,
    ),
    "threads": Case(
        [Entry("prns", f"{CYLINDER} --threads 2", cores=2), Entry("prns", f"{CYLINDER} --threads 1", at_least=1.3)],
        CYLINDER_200,
        same_answers=True,
    ),
    # The meshes differ, so no two runs share a climb.
    "sweep": Case(
        [Entry("prns", f"{SWEEP} --workers 2", cores=2), Entry("prns", f"{SWEEP} --workers 1", at_least=1.7, cores=2)],
        CAVITY_5000,
        same_answers=True,
    ),
    "start-up": Case([Entry("python", ""), Entry("prns", "list", at_most=0.5), Entry("prns", "--help", at_most=0.5)]),
}
