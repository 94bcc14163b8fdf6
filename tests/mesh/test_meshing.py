import cmath
import math
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msh_files import area

from prns_cli.geometry.descriptions import Grid, Outline
from prns_cli.geometry.figures import Circle, Polygon
from prns_cli.mesh.build import build_mesh, estimate_cells
from prns_cli.mesh.netgen.process import MesherError, mesher
from prns_cli.problem.validation import check_geometry
from prns_cli.support.errors import InputError

SQUARE = Polygon([(0, 0), (1, 0), (1, 1), (0, 1)], ["floor", "right", "roof", "left"])


def channel(scale=1.0, x=0.0, y=0.0):
    points = [(x + scale * a, y + scale * b) for a, b in [(0, 0), (2.2, 0), (2, 0.41), (0, 0.41)]]
    post = Circle((x + 0.2 * scale, y + 0.2 * scale), 0.05 * scale, "post")
    outer = Polygon(points, ["wall", "outlet", "wall", "inlet"])
    return Outline(outer, holes=[post], size=0.04 * scale, sizes={"post": 0.01 * scale})


def triangles(points, cells):
    return {frozenset(map(tuple, corners)) for corners in (points.round(12) + 0.0)[cells]}


def test_a_grid_is_ngsolves():
    from ngsolve.meshes import MakeStructured2DMesh

    def line(t):
        return 0.5 + math.tanh(5 * (t - 0.5)) / (2 * math.tanh(2.5))

    theirs = MakeStructured2DMesh(False, 5, 5, mapping=lambda x, y: (2 * line(x) - 1, line(y))).ngmesh
    ours = build_mesh(Grid(5, box=(-1, 0, 1, 1), stretch=2.5), 3)
    cells = theirs.Elements2D().NumPy()["nodes"][:, :3] - 1
    assert triangles(ours.points, ours.cells) == triangles(theirs.Coordinates(), cells)
    for name, axis, value in (("left", 0, -1), ("right", 0, 1), ("bottom", 1, 0), ("top", 1, 1)):
        assert (ours.points[ours.boundaries[name], axis] == value).all()


@pytest.mark.parametrize(("scale", "x", "y"), [(1e-6, 0, 0), (1e3, 0, 0), (0.3, 4e5, -7e5)])
def test_units_and_position_leave_the_mesh_alone(scale, x, y):
    plain, moved = build_mesh(channel(), 3), build_mesh(channel(scale, x, y), 3)
    assert np.array_equal(plain.cells, moved.cells)
    assert (moved.points - [x, y]) / scale == pytest.approx(plain.points, abs=1e-8)
    assert moved.curve_modes / scale == pytest.approx(plain.curve_modes, abs=1e-8)


def test_circles_converge_with_the_degree_and_sides_are_exact():
    meshes = [build_mesh(channel(), degree) for degree in (1, 2, 3, 5)]
    errors = [abs(area(mesh) - (2.1 * 0.41 - math.pi * 0.05**2)) for mesh in meshes]
    assert errors[2] < errors[1] / 100 < errors[0] / 100**2
    assert errors[3] < 1e-14
    x, y = meshes[0].points[meshes[0].boundaries["outlet"]].T
    assert x + y * 0.2 / 0.41 == pytest.approx(2.2, abs=1e-15)


@st.composite
def outlines(draw):
    """A star, either way round, with a hole that its sides cannot reach."""
    rays = draw(st.lists(st.tuples(st.floats(0.5, 2), st.floats(-0.3, 0.3)), min_size=5, max_size=12))
    scale, turn = 10.0 ** draw(st.integers(-6, 6)), draw(st.sampled_from([-1, 1])) * math.tau / len(rays)
    corners = [cmath.rect(scale * reach, turn * (i + shift)) for i, (reach, shift) in enumerate(rays)]
    outer = Polygon([(z.real, z.imag) for z in corners], [f"side {i}" for i in range(len(rays))])
    radius = scale * draw(st.floats(0.01, 0.25))
    hole = draw(st.sampled_from([Circle((0, 0), radius, "hole"), Polygon([(0, 0), (radius, 0), (0, radius)], "hole")]))
    inside = abs(sum((a.conjugate() * b).imag for a, b in zip(corners, corners[1:] + corners[:1], strict=True))) / 2
    inside -= radius**2 * (math.pi if isinstance(hole, Circle) else 1 / 2)
    return Outline(outer, holes=[hole], size=scale * draw(st.floats(0.15, 10))), inside


@settings(derandomize=True, database=None, deadline=None, max_examples=50)
@given(outlines())
def test_random_outlines_are_filled_and_named(drawn):
    outline, inside = drawn
    check_geometry(outline)
    mesh = build_mesh(outline, 5)
    assert area(mesh) / inside == pytest.approx(1, rel=1e-9)
    for name, corner in zip(outline.outer.sides, outline.outer.points, strict=True):
        assert (mesh.points[mesh.boundaries[name]] == corner).all(axis=2).any()


@pytest.mark.parametrize("gap", [1e-1, 1e-4])
def test_a_coarse_mesh_of_a_narrow_gap_is_not_tangled(gap):
    outline = Outline(Circle((0, 0), 1, "outer"), holes=[Circle((0.3, 0.4), 0.5 - gap, "inner")], size=100)
    assert area(build_mesh(outline, 4)) == pytest.approx(math.pi * (1 - (0.5 - gap) ** 2))


def test_a_mirrored_mesh_is_symmetric_and_keeps_its_names():
    diamond = Polygon([(0.5, 0.5), (0.6, 0.4), (0.7, 0.45), (0.7, 0.55), (0.6, 0.6)], "diamond")
    circles = [Circle((0.2, y), 0.08, name) for y, name in ((0.2, "low"), (0.5, "middle"), (0.8, "high"))]
    outline = Outline(SQUARE, holes=[diamond, *circles], size=0.1, mirror_y=0.5)
    check_geometry(outline)
    mesh = build_mesh(outline, 5)
    assert triangles(mesh.points - [0, 0.5], mesh.cells) == triangles((mesh.points - [0, 0.5]) * [1, -1], mesh.cells)
    assert area(mesh) == pytest.approx(1 - 0.025 - 3 * math.pi * 0.08**2, rel=1e-9)
    heights = {
        name: (mesh.points[edges, 1].min() + mesh.points[edges, 1].max()) / 2 for name, edges in mesh.boundaries.items()
    }
    expected = dict.fromkeys(heights, 0.5) | {"floor": 0, "low": 0.2, "high": 0.8, "roof": 1}
    assert len(heights) == 8 and heights == pytest.approx(expected)
    with pytest.raises(InputError, match=r"mirror_y.*no mirror image"):
        check_geometry(replace(outline, holes=circles[:1]))


@pytest.mark.parametrize("geometry", [channel(), Grid(16)], ids=["outline", "grid"])
def test_the_estimate_of_the_cells(geometry):
    for refine in (-1.5, 0, 1):
        assert estimate_cells(geometry, refine) == pytest.approx(len(build_mesh(geometry, 2, refine).cells), rel=0.25)
    assert 1e50 < estimate_cells(geometry, 10**6) < math.inf
    assert 0 < estimate_cells(geometry, -(10**6)) < 200


def test_the_mesher_is_stopped_in_time_and_replaced():
    with pytest.raises(MesherError, match="took over"):
        mesher.triangulate(0.05, [((0j, 1), 1), ((1, 1j), 1), ((1j, 0j), 1)], 1e-4)
    assert area(build_mesh(Outline(SQUARE, size=0.5), 2)) == pytest.approx(1)


def test_threads_and_worker_processes_get_their_own_meshes():
    arguments = [channel()] * 3, [2] * 3, [0, -1, -2]
    expected = [len(mesh.cells) for mesh in map(build_mesh, *arguments)]
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with pool:
            assert [len(mesh.cells) for mesh in pool.map(build_mesh, *arguments)] == expected


def with_mesher(script):
    """A command whose process has one thread, so that it may fork."""
    start = "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'; from prns_cli.mesh.netgen.process import *"
    return [sys.executable, "-c", f"{start}\n{script}"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks the mesher")
def test_a_forked_mesher_gives_the_same_mesh_and_is_replaced_if_it_hangs():
    script = """
sides = [((0j, 1), 1), ((1, 1j), 1), ((1j, 0j), 1)]
print("once")
mesher.start_early()
assert isinstance(mesher.child, Fork)
forked = mesher.triangulate(60, sides, 0.1)
try:
    mesher.triangulate(0.05, sides, 1e-4)
except MesherError as error:
    print(error)
assert all((a == b).all() for a, b in zip(forked, mesher.triangulate(60, sides, 0.1), strict=True))
"""
    assert subprocess.check_output(with_mesher(script), text=True) == "once\nit crashed, or took over 0 s\n"


def test_the_mesher_is_not_forked_beside_another_thread():
    script = "threading.Thread(target=threading.Event().wait, daemon=True).start(); mesher.start_early()"
    assert "Popen" in subprocess.check_output(with_mesher(f"{script}; print(mesher.child)"), text=True)


@pytest.mark.parametrize("start", ["start", "start_early"])
def test_the_mesher_ends_with_its_parent(start):
    command = with_mesher(f"mesher.{start}(); print(mesher.child.pid, flush=True); input()")
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    for _ in range(600):
        gone, _ = psutil.wait_procs([child], timeout=0.05)
        if gone or child.status() == psutil.STATUS_ZOMBIE:
            return
    pytest.fail("the mesher outlived prns")
