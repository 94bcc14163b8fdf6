"""Prints the registered benchmarks."""

from prns_cli.commands.shared.output import print_json, print_wrapped
from prns_cli.problem import registry


def print_catalogue(as_json: bool = False) -> None:
    summaries = registry.summaries()
    if as_json:
        print_json([{"name": name, "summary": summary} for name, summary in summaries.items()])
        return
    width = max(map(len, summaries), default=0)
    for name, summary in summaries.items():
        print_wrapped(summary, indent=f"{name:<{width}}  ", hanging=" " * (width + 2))
