"""The `prns` command. A verb is the function of its name in the module of its name, or that module's Typer `app`."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from prns_cli.commands.shared.output import OWN, note, warn
from prns_cli.commands.shared.streams import check_output_arrived, guard_streams
from prns_cli.support.errors import InputError, PrnsError
from prns_cli.support.text import did_you_mean
from prns_cli.version import VERSION

# Only the verb that is called is imported, so the overview has its own line for each.
GROUPS = {
    "Set up a flow": {
        "list": "Show the benchmarks.",
        "info": "Describe a benchmark, a case file or a result.",
        "new": "Start a case file or a plugin.",
    },
    "Solve it": {
        "solve": "Solve a flow, print its quantities and save it.",
        "sweep": "Solve many runs, on local processes or a Dask cluster.",
        "trace": "Follow a flow's branches, and find where each turns unstable.",
    },
    "Examine a result": {
        "plot": "Draw a result, or a case's boundaries.",
        "probe": "Take values from a result, or check another solver's.",
        "stability": "Tell whether a flow would stay steady.",
    },
    "Check the method": {
        "converge": "Show errors and rates under refinement.",
        "compare": "Set the classical and the robust method side by side.",
        "verify": "Check this installation against published values.",
        "reproduce": "Recompute the paper's tables and figures, as one page.",
    },
}
VERBS = [verb for verbs in GROUPS.values() for verb in verbs]
_COMMANDS = "\n\n".join(
    "\n".join([f"{title}:", *(f"  {verb:<11}{summary}" for verb, summary in verbs.items())])
    for title, verbs in GROUPS.items()
)
OVERVIEW = f"""Usage: prns COMMAND [OPTIONS]

  Steady two-dimensional incompressible flow, by a high-order pressure-robust
  finite element method. Try: prns solve cavity --re 1000 --plot

{_COMMANDS}

`prns COMMAND --help` shows its options, and `prns --version` the version."""

INTERRUPTED = 130


def tune_process() -> None:
    """Before any library is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the solver has its own threads, and idle ones here would spin
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it searches every installed package for them
    # Imports make many objects and little garbage. Searching them, on the way and at exit, takes a fifth of start-up.
    gc.set_threshold(300_000)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a batch queue's stop saves what Ctrl-C saves
    tune_process()
    guard_streams()
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Carry out one command line, and give its exit status."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        try:
            try:
                _dispatch(list(arguments))
            finally:
                check_output_arrived()
        except SystemExit as stop:
            return int(stop.code or 0)
        except KeyboardInterrupt:
            return INTERRUPTED
        except (PrnsError, MemoryError) as error:
            from prns_cli.studies.record import exit_status

            note(f"Error: {error}" if isinstance(error, PrnsError) else "Error: Out of memory. Try a coarser mesh.")
            for advice in getattr(error, "__notes__", ()):
                note(advice)
            return exit_status(error)
    return 0


def _dispatch(arguments: list[str]) -> None:
    verb, *rest = arguments or ["--help"]
    if verb in ("--help", "-h"):
        print(OVERVIEW)
    elif verb == "--version":
        print(f"prns {VERSION}")
    elif arguments == ["list"]:  # there is nothing to parse, and the parser would be a quarter of the time
        from prns_cli.commands.shared.catalogue import print_catalogue

        print_catalogue()
    elif verb in VERBS:
        parser = command(verb, rest)
        parser.main(
            [_spelt_for(parser, word) for word in rest], prog_name=f"prns {verb}", help_option_names=["--help", "-h"]
        )
    else:
        guess = did_you_mean(verb, VERBS)
        raise InputError(f"There is no command {verb!r}. {guess}`prns --help` shows the commands.")


def _spelt_for(parser: Any, word: str) -> str:
    """An option's second spelling is the parser's only where a parameter has taken the first."""
    if word.startswith(OWN) and all(word.partition("=")[0] not in option.opts for option in parser.params):
        return "--" + word.removeprefix(OWN)
    return word


def command(verb: str, arguments: Sequence[str] = ()) -> Any:
    """The verb's parser, with the options of the benchmark that `arguments` name if the verb takes them."""
    import typer

    from prns_cli.commands.shared.usage import Verb

    module = import_module(f"{__package__}.{verb}")
    app = getattr(module, "app", None)
    if app is None:
        function = getattr(module, verb)
        if "parameters" in function.__annotations__:
            from prns_cli.commands.shared.parameters import with_benchmark_options

            function = with_benchmark_options(function, arguments)
        app = typer.Typer(add_completion=False)
        app.command(cls=Verb)(function)
    app.rich_markup_mode = None  # plain help starts three times as fast, and leaves users' brackets alone
    return typer.main.get_command(app)
