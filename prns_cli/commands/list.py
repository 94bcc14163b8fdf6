"""`prns list`."""

from prns_cli.commands.options import Json
from prns_cli.commands.output import print_json
from prns_cli.problem import registry


def list(as_json: Json = False) -> None:
    """Show the benchmarks, a line each. `prns info NAME` tells more."""
    summaries = {name: benchmark.summary for name, benchmark in registry.benchmarks().items()}
    if as_json:
        print_json([{"name": name, "summary": summary} for name, summary in summaries.items()])
        return
    width = max(map(len, summaries), default=0)
    for name, summary in summaries.items():
        print(f"{name:<{width}}  {summary}")
