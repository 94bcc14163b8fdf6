from dataclasses import replace

import numpy as np
import pytest
from numpy import cos, exp, pi, sin
from synthetic import HOLED, cubic_flow, flow

import prns_cli as prns
from prns_cli.analysis.error_norms import error_quantities
from prns_cli.geometry.descriptions import Grid


def stirred(psi, geometry, k=4):
    """The flow of this stream function, differentiated by a complex step."""
    return flow(
        geometry,
        k,
        u=lambda x, y: psi(x, y + 1e-30j).imag * 1e30,
        v=lambda x, y: -psi(x + 1e-30j, y).imag * 1e30,
        psi=psi,
    )


@pytest.mark.parametrize("cells", [8, 9])  # centres on vertices, and inside cells
def test_each_vortex_is_found_once_between_the_nodes(cells):
    found = stirred(lambda x, y: sin(2 * pi * x) * sin(pi * y), Grid(cells), k=6).vortices()
    rows = sorted((v.x, v.y, v.psi, v.omega / (5 * pi**2)) for v in found)
    assert np.array(rows) == pytest.approx(np.array([[0.25, 0.5, 1, 1], [0.75, 0.5, -1, -1]]), abs=1e-5)


@pytest.mark.parametrize("size", [1e-6, 1, 1e3])
def test_a_slanted_narrow_vortex_is_located_to_round_off_in_any_units(size):
    def psi(x, y):
        x, y = x / size - 0.3712, y / size - 0.6123
        return (x + y) ** 2 + 100 * (x - y) ** 2 + x**4

    (vortex,) = stirred(psi, Grid(12, box=(0, 0, size, size), stretch=2), k=3).vortices()
    assert (vortex.x / size, vortex.y / size) == pytest.approx((0.3712, 0.6123), abs=1e-7)


@pytest.mark.parametrize("offset", [1e-8, 3e-9, 1e-10])
def test_a_vortex_next_to_a_node_is_not_left_on_it(offset):
    x0, y0 = 0.375 + offset, 0.3125 - offset
    (vortex,) = stirred(lambda x, y: (x - x0) ** 2 + 2 * (y - y0) ** 2, Grid(4), k=3).vortices()
    assert (vortex.x, vortex.y) == pytest.approx((x0, y0), abs=1e-13)


def test_a_vortex_may_sit_on_a_kink():
    solution = flow(Grid(4), u=lambda x, y: y, psi=lambda x, y: abs(x - 0.5) + (x - 0.45) ** 2 + (y - 0.33) ** 2)
    (vortex,) = solution.vortices()
    assert (vortex.x, vortex.y, vortex.psi) == pytest.approx((0.5, 0.33, 0.0025), abs=1e-7)


def test_a_cut_in_the_stream_function_makes_no_vortex():
    solution = stirred(lambda x, y: sin(pi * x) * sin(pi * y), Grid(6))
    mesh = solution.fields.mesh
    solution.fields.psi[mesh.points[mesh.cells, 0].mean(axis=1) > 0.5] += 3
    assert [(v.x, v.y) for v in solution.vortices()] == [pytest.approx((0.5, 0.5), abs=1e-3)]


def test_saddles_ridges_and_round_off_are_no_vortices():
    assert stirred(lambda x, y: (x - 0.4) * (y - 0.6), Grid(5)).vortices() == []
    assert stirred(lambda x, y: (y - 0.43) ** 2 + 0 * x, Grid(7)).vortices() == []
    assert prns.solve("no-flow", cells=6).vortices() == []
    assert prns.solve("no-flow", cells=6).separation("bottom") == []


def test_stokes_corner_eddies_fall_off_as_moffatt_found():
    found = prns.solve("cavity", re=1e-6, cells=24, stretch=5, k=4).vortices()
    chain = [vortex for vortex in found if vortex.x < 0.2 and vortex.y < 0.2]
    assert len(chain) >= 3
    assert chain[1].psi / chain[2].psi == pytest.approx(-36268, rel=0.03)
    assert chain[1].x / chain[2].x == pytest.approx(16.57, rel=0.03)


def test_extrema_and_zeros_along_a_segment():
    solution = flow(u=lambda x, y: (x - 0.2) * (x - 0.7) + 0 * y, v=lambda x, y: y)
    assert solution.extremum("u", (0, 0.5), (1, 0.5)) == pytest.approx((-0.0625, 0.45, 0.5), abs=1e-7)
    assert solution.extremum("u", (0, 0), (1, 1), "max") == pytest.approx((0.24, 1, 1))
    assert np.array(solution.zeros("u", (2, 2), (-1, -1))) == pytest.approx(np.array([[0.7, 0.7], [0.2, 0.2]]))
    assert solution.zeros("v", (0, 0), (1, 0)) == []


def test_a_change_of_sign_across_a_hole_is_no_zero():
    (zero,) = flow(HOLED, u=lambda x, y: x * (x - 1.5)).zeros("u", (-2, 0), (2, 0))
    assert zero == pytest.approx([1.5, 0])


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda s: s.extremum("w", (0, 0), (1, 1)), "no field 'w'"),
        (lambda s: s.extremum("u", (0, 0), (1, 1), "least"), "'min' or 'max'"),
        (lambda s: s.extremum("u", (2, 0), (3, 1)), "outside"),
        (lambda s: s.zeros("u", (0, 0), (0, 0)), "two different"),
        (lambda s: s.separation("flor"), "no boundary 'flor'.*'bottom'"),
        (lambda s: s.force("flor"), "no boundary 'flor'"),
        (lambda s: replace(s, converged=False).torque("top"), "saved on the way"),
        (lambda s: s.asymmetry(0.3), "not symmetric"),
    ],
)
def test_a_question_with_no_answer_is_refused(ask, words):
    with pytest.raises(prns.InputError, match=words):
        ask(cubic_flow())


def test_separation_on_a_straight_wall_and_at_a_vertex():
    solution = flow(u=lambda x, y: y * (x - 0.31) * (x - 0.5))
    assert np.array(solution.separation("bottom")) == pytest.approx(np.array([[0.31, 0], [0.5, 0]]), abs=1e-10)
    slipping = replace(solution.problem, boundary={"bottom": prns.Slip()})
    assert replace(solution, problem=slipping).separation("bottom") == []


def test_separation_around_a_closed_curve():
    solution = stirred(lambda x, y: (x**2 + y**2 - 0.25) ** 2 * (y - 0.3), HOLED, k=6)
    assert np.array(solution.separation("post")) == pytest.approx(np.array([[-0.4, 0.3], [0.4, 0.3]]), abs=1e-3)


@pytest.mark.parametrize("mirror_y", [None, 0])
def test_asymmetry_is_the_distance_from_the_mirror_image(mirror_y):
    box = replace(HOLED, holes=(), mirror_y=mirror_y)
    assert flow(box, u=lambda x, y: x * y**2, v=lambda x, y: x * y).asymmetry(0) < 1e-13
    assert flow(box, u=lambda x, y: 1 + y).asymmetry(0) == pytest.approx(1)  # 2y against 1 + y


def test_error_norms_are_the_integrals():
    exact = prns.Exact(velocity=("2*x^2*y + exp(x)", "-2*x*y^2"), pressure="1e6 + x")
    solution = cubic_flow(Grid(40))
    errors = error_quantities(solution.fields, replace(solution.problem, exact=exact))
    norm = np.sqrt((exp(2) - 1) / 2)
    assert errors == pytest.approx({"velocity_l2": norm, "velocity_h1": norm, "pressure_l2_relative": 3}, rel=1e-9)


def test_the_pressure_error_is_of_the_stated_kind_and_absolute_for_a_constant():
    def errors(pressure, kind):
        exact = prns.Exact(velocity=("y", 0), pressure=pressure, pressure_kind=kind)
        solution = flow(u=lambda x, y: y, pressure=lambda x, y: x, exact=exact)
        return error_quantities(solution.fields, solution.problem)

    assert errors("x + y^2/2", "bernoulli")["pressure_l2_relative"] < 1e-13
    assert errors("x + y^2/2", "kinematic")["pressure_l2_relative"] > 0.1
    assert errors(5, "kinematic")["pressure_l2"] == pytest.approx(12**-0.5)


def test_a_stated_degree_changes_the_rule():
    solution = flow(Grid(4), k=4, u=lambda x, y: cos(5 * x + y), exact=prns.Exact(velocity=("cos(5*x + y)", 0)))
    true, high, low = (error_quantities(solution.fields, solution.problem, n)["velocity_l2"] for n in (None, 20, 5))
    assert high == pytest.approx(true, rel=1e-8)
    assert low != pytest.approx(true, rel=0.01)


def test_an_exact_solution_that_is_not_finite_is_refused():
    solution = flow(exact=prns.Exact(velocity=("sqrt(x - 0.5)", 0)))
    with pytest.raises(prns.InputError, match="not finite at"):
        error_quantities(solution.fields, solution.problem)


def test_the_strongest_vortex_of_a_rough_flow_is_the_extremum_of_psi():
    solution = prns.solve("cavity", re=1000, cells=50, force=1e5, method="classical")
    assert solution.vortices()[0].psi == pytest.approx(solution.fields.psi.min(), rel=0.02)
