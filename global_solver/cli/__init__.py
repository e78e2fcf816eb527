"""The command line. Each command's module has `configure(parser)` and `execute(arguments)`.

They import the solver only inside `execute`, so that `--help` is instant.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from global_solver.cli import (
    accuracy,
    calibrate,
    check,
    estimate,
    models,
    report,
    run,
    simulate,
    smooth,
    study,
    sweep,
)
from global_solver.cli.streams import Stream, forgiving_streams
from global_solver.errors import Error
from global_solver.release import VERSION
from global_solver.report.content.text import printable

_COMMANDS = {
    "run": run,
    "check": check,
    "models": models,
    "accuracy": accuracy,
    "study": study,
    "sweep": sweep,
    "report": report,
    "simulate": simulate,
    "calibrate": calibrate,
    "smooth": smooth,
    "estimate": estimate,
}
_INTERRUPTED = 130  # 128 + SIGINT, as a shell reports it


def program() -> int:
    """Run the `global-solver` program, which has its process to itself."""
    from global_solver.cli.process import owning_the_process

    with owning_the_process():
        return main()


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. Without `argv`, it is the process's own."""
    with forgiving_streams() as output:
        return _execute(_parser().parse_args(argv), output)


def _execute(arguments: argparse.Namespace, output: Stream) -> int:
    try:
        _COMMANDS[arguments.command].execute(arguments)
        output.check(essential=not getattr(arguments, "saves_results", False))
    except Error as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return error.exit_status
    except MemoryError:
        print("error: The memory ran out. Allow more, or use fewer threads.", file=sys.stderr)
        return Error.exit_status
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return _INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="global-solver",
        description="Solve a nonlinear DSGE model globally, from its Dynare file.",
        epilog="Exit status: 0 done, 2 bad input, 3 no solution found, 75 interrupted (resumable).",
    )
    parser.add_argument("--version", action="version", version=f"global_solver {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        module.configure(commands.add_parser(name, help=module.__doc__, description=module.__doc__))
    return parser
