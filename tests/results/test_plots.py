from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.image import imread
from matplotlib.path import Path
from synthetic import HOLED, cubic_flow, flow

import prns_cli as prns
from prns_cli.results.plots.curves import rates_figure, sweep_figure
from prns_cli.results.plots.figure import save
from prns_cli.results.plots.flows import flow_figure, mode_figure
from prns_cli.results.plots.raster import Raster


@pytest.fixture(scope="module")
def cavity():
    return prns.solve("cavity", re=100, cells=12, stretch=3)


def drawn_lines(figure):
    return [line for c in figure.axes[0].collections if isinstance(c, LineCollection) for line in c.get_segments()]


@pytest.mark.parametrize("geometry", [HOLED, prns.Grid(8)])  # on a grid, many points lie on edges
def test_a_raster_has_the_probed_value_at_every_point_inside(geometry):
    solution = flow(geometry, psi=lambda x, y: np.sin(9 * x) * np.cos(7 * y))
    raster = Raster(solution.fields, (0, 0, 1, 1))
    probed = solution.probe(np.stack(np.meshgrid(raster.x, raster.y), axis=2).reshape(-1, 2))
    assert (raster.inside.ravel() == probed["inside"]).all()
    assert np.abs(raster.values("psi").ravel() - probed["psi"])[probed["inside"]].max() < 1e-12


def test_each_format_is_written_and_a_name_is_chosen(cli, tmp_path):
    cubic_flow().save("flow.vtkhdf")
    assert cli("plot", "flow.vtkhdf", "--field", "mesh").out == "Wrote flow-mesh.png\n"
    assert imread("flow-mesh.png").shape[0] > 800
    for name, start in ("a.svg", b"<?xml"), ("a.PDF", b"%PDF"):
        assert cli("plot", "flow.vtkhdf", "--field", "centrelines", "-o", name).status == 0
        assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "a.doc"], ".png, .svg or .pdf"),
        (["-o", "absent/a.png"], "no folder"),
        (["--window", "0,0,1"], "x0,y0,x1,y1"),
        (["--window", "5,5,6,6"], "spans (-2, 2) x (-1, 1)"),
        (["--window", "1,0,1,1"], "no area"),
        (["--window", "-0.1,-0.1,0.1,0.1"], "no fluid"),
        (["--field", "sped"], "speed"),
    ],
)
def test_bad_options_leave_no_picture(cli, tmp_path, options, words):
    cubic_flow(HOLED).save("flow.vtkhdf")
    outcome = cli("plot", "flow.vtkhdf", *options)
    assert outcome.status == 2 and words in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["flow.vtkhdf"]


@pytest.mark.parametrize(("name", "window"), [("primary", None), ("BL1", None), ("BR2", (0.99, 0, 1, 0.01))])
def test_every_eddy_in_the_window_has_loops_around_it(cavity, name, window):
    centre = cavity.quantities[f"x_{name}"], cavity.quantities[f"y_{name}"]
    loops = [
        line for line in drawn_lines(flow_figure({"": cavity}, "streamlines", window)) if (line[0] == line[-1]).all()
    ]
    assert sum(Path(loop).contains_point(centre) for loop in loops) >= 3


def test_no_streamline_runs_along_a_cut():
    solution = flow(u=lambda x, y: 1 + 0 * x, psi=lambda x, y: y)
    mesh = solution.fields.mesh
    solution.fields.psi[mesh.points[mesh.cells, 0].mean(axis=1) > 0.5] += 0.3
    lines = drawn_lines(flow_figure({"": solution}, "streamlines"))
    assert len(lines) > 20 and max(np.ptp(line[:, 1]) for line in lines) < 1e-9


def test_a_hole_is_empty_and_round(tmp_path):
    figure = flow_figure({"": flow(HOLED, u=lambda x, y: 1 + 0 * x)}, "speed")
    figure.savefig(tmp_path / "a.png")
    pixels = imread(tmp_path / "a.png")[::-1]

    def is_white(point):
        column, row = figure.axes[0].transData.transform(point).astype(int)
        return pixels[row, column].min() > 0.99

    assert all(map(is_white, [(0, 0), (0.46, 0), (0, 0.46)])) and not any(map(is_white, [(0.54, 0), (0, 0.54)]))
    assert np.ptp(np.diff(figure.axes[0].transData.transform([(0, 0), (1, 1)]), axis=0)) < 1e-6


def test_a_singular_corner_does_not_flatten_the_colours(cavity):
    low, high = flow_figure({"": cavity}, "vorticity").axes[0].images[0].get_clim()
    assert low == -high and 3 < high < 0.05 * abs(cavity.probe((0, 1))["vorticity"][0])


def test_flows_side_by_side_share_a_scale_and_a_failure_is_shown():
    flows = {"slow": flow(u=lambda x, y: y), "fast": flow(u=lambda x, y: 3 * y), "lost": None}
    slow, fast, lost, _ = flow_figure(flows, "speed").axes
    assert slow.images[0].get_clim() == fast.images[0].get_clim() == pytest.approx((0, 3))
    assert [text.get_text() for text in lost.texts] == ["did not converge"]


def test_round_off_and_unfinished_states_are_not_drawn_as_answers():
    figure = flow_figure({"": replace(flow(), converged=False, reached_re=4.0)}, "streamlines")
    assert not drawn_lines(figure) and "at rest" in figure.axes[0].texts[0].get_text()
    assert "unfinished at Re = 4" in figure.axes[0].get_title()


def test_centrelines_carry_the_published_points(cavity):
    for axes in flow_figure({"": cavity}, "centrelines").axes:
        assert axes.get_legend_handles_labels()[1] == ["prns", "Ghia et al. 1982"]


def test_names_are_not_read_as_mathematics(tmp_path):
    name = r"$\nonsense{$"
    save(tmp_path / "a.svg", rates_figure, {name: {name: ([0.5, 0.25, 0.125], [1.0, 0.1, 0.0], 3)}}, name)
    save(tmp_path / "b.svg", sweep_figure, {name: {name: ([name, "b"], [1.0, float("nan")], [0.1, 0.0])}}, name, name)
    save(tmp_path / "c.svg", mode_figure, cubic_flow().fields, name)
    assert all("nonsense" in path.read_text() for path in tmp_path.iterdir())
