"""The look that all figures share, and their way into a file."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from prns_cli.results.plots.choices import check_plot_path
from prns_cli.support.atomic import write_atomically

INK = "#1a1a1a"
DOTS_PER_INCH = 220

_Given = ParamSpec("_Given")

# At this level a PNG is written in half the time, and is about as small.
_ENCODINGS = {"png": {"compress_level": 3}, "webp": {"quality": 88}}

_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "figure.titlesize": 11,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": "cycler(color=['0072b2', 'd55e00', '009e73', 'cc79a7', 'e69f00', '56b4e9', '000000'])",
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-4, 5),
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.hashsalt": "prns",
    "agg.path.chunksize": 50_000,  # a fine mesh drawn as one path overflows the rasteriser
}


def plain(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def new_figure(width: float, height: float, rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure of this size in inches, which needs no display, and its axes row by row."""
    figure = Figure(figsize=(width, height), layout="compressed")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def with_legend(figure: Figure) -> Figure:
    """Add one legend for all panels, beneath them."""
    entries = {line.get_label(): line for axes in figure.axes for line in axes.get_legend_handles_labels()[0]}
    if entries:
        figure.legend(handles=list(entries.values()), loc="outside lower center", ncols=min(len(entries), 5))
    return figure


def render(draw: Callable[[], Figure], kind: str, dots_per_inch: int = DOTS_PER_INCH) -> bytes:
    """Draw in our style, whatever the user's own settings are, and give the file's content."""
    with matplotlib.style.context(["default", _STYLE, {"figure.dpi": dots_per_inch}]):
        content = io.BytesIO()
        options: dict[str, Any] = {"pil_kwargs": dict(_ENCODINGS[kind])} if kind in _ENCODINGS else {}
        draw().savefig(content, format=kind, dpi=dots_per_inch, bbox_inches="tight", pad_inches=0.05, **options)
    return content.getvalue()


def save(path: str | Path, draw: Callable[_Given, Figure], *given: _Given.args, **named: _Given.kwargs) -> None:
    """Write what `draw` makes of the further arguments, as PNG, SVG or PDF."""
    check_plot_path(path)
    write_atomically(path, render(lambda: draw(*given, **named), Path(path).suffix.lower()[1:]))
