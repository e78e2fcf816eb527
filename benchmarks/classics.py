"""Solve the classic hard models at default settings, and check them against independent figures.

    python benchmarks/classics.py [NAME ...]            the files' own calibrations
    python benchmarks/classics.py --random [NAME ...]   seeded random ones, against plain methods

Each solve has a process of its own. Its verdict is the first of these that applies:

    failed          an error, or no answer in time
    warned          the solver doubts its solution
    quietly wrong   a figure is off by more than its tolerance plus three standard errors
    coarse          the mean error is above -4.5
    right

classic_calibrations.py says how the random cases and their tolerances are chosen.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import time
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from multiprocessing.connection import Connection
from typing import NamedTuple

import numpy as np
from classic_figures import GOOD_ERROR, REFERENCES, Figure, Table, measure, solve
from timing import print_table

VERDICTS = ("right", "coarse", "warned", "failed", "quietly wrong")


class Outcome(NamedTuple):
    """Time and memory are those of loading and solving, before anything is measured."""

    failure: str = ""
    figures: Sequence[Figure] = ()
    error: float = np.nan
    warnings: Sequence[str] = ()
    seconds: float = np.nan
    cpu_seconds: float = np.nan
    megabytes: float = np.nan

    @property
    def verdict(self) -> str:
        if self.failure:
            return "failed"
        if self.warnings:
            return "warned"
        if not all(figure.right for figure in self.figures):
            return "quietly wrong"
        return "right" if self.error <= GOOD_ERROR else "coarse"

    def __str__(self) -> str:
        if self.failure:
            return f"failed: {self.failure}"
        cost = f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} CPU), {self.megabytes:.0f} MB"
        notes = "".join(f"\n    warning: {message}" for message in self.warnings)
        return f"{self.verdict}; mean error {self.error:.2f}, {cost}{notes}"


def work(pipe: Connection, name: str, parameters: dict[str, float], reference: Table) -> None:
    """Without a reference, only solve."""
    stage, started, cpu_started = "solving", time.perf_counter(), time.process_time()
    try:
        solution, warnings = solve(name, parameters)
        seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        stage = "measuring"
        figures, error = measure(solution, reference) if reference else ([], np.nan)
        pipe.send(Outcome("", figures, error, warnings, seconds, cpu_seconds, megabytes))
    except Exception as error:  # one model's crash must not cost the others their results
        pipe.send(
            Outcome(f"{type(error).__name__} in {stage}: {' '.join(str(error).split()):.300}")
        )


def attempt(name: str, parameters: dict[str, float], reference: Table, timeout: float) -> Outcome:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=work, args=(theirs, name, parameters, reference))
    process.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(timeout) else Outcome(f"no answer in {timeout:g} s")
    except EOFError:
        return Outcome("the process died")
    finally:
        process.kill()
        process.join()


def describe(figure: Figure) -> str:
    noise = f"(s.e. {figure.standard_error:.1g})" if figure.standard_error else ""
    wanted = f"{figure.reference:.6g} +- {figure.tolerance:.2g}"
    mark = "ok" if figure.right else "OFF"
    return f"    {figure.label:24}{figure.value:<12.6g}{noise:14}{wanted:24}{mark}"


def worst_miss(outcomes: Sequence[Outcome]) -> str:
    misses = [figure.miss for outcome in outcomes for figure in outcome.figures]
    return f"{max(misses):.2f}" if misses else ""


def own_calibrations(arguments: argparse.Namespace) -> list[Outcome]:
    outcomes, rows = [], []
    for name in arguments.models:
        first = Outcome() if arguments.warm else attempt(name, {}, {}, arguments.timeout)
        outcome = first if first.failure else attempt(name, {}, REFERENCES[name], arguments.timeout)
        print(f"{name}: {outcome}", *map(describe, outcome.figures), sep="\n", flush=True)
        cost = [f"{outcome.error:.1f}", f"{outcome.seconds:.1f}", f"{outcome.megabytes:.0f}"]
        rows.append([f"`{name}`", outcome.verdict, worst_miss([outcome]), *cost])
        outcomes.append(outcome)
    print_table(["Model", "Verdict", "Worst miss / allowed", "Mean error", "Seconds", "MB"], rows)
    return outcomes


def random_calibrations(arguments: argparse.Namespace) -> list[Outcome]:
    from classic_calibrations import calibrations

    def row(label: str, outcomes: list[Outcome]) -> list[object]:
        counts = Counter(outcome.verdict for outcome in outcomes)
        return [label, *(counts[verdict] for verdict in VERDICTS), worst_miss(outcomes)]

    outcomes, rows = [], []
    for name in arguments.models:
        own = []
        for case in islice(calibrations(name, arguments.seed), arguments.cases):
            if arguments.draw and case.draw not in arguments.draw:
                continue
            outcome = attempt(name, case.parameters, case.reference, arguments.timeout)
            print(f"{name}, draw {case.draw}: {outcome}", flush=True)
            if outcome.verdict != "right" or arguments.draw:
                options = " ".join(f"--set {key}={x}" for key, x in case.parameters.items())
                print(f"    {options}", *map(describe, outcome.figures), sep="\n", flush=True)
            own.append(outcome)
        rows.append(row(f"`{name}`", own))
        outcomes += own
    heading = ["Model", *map(str.capitalize, VERDICTS), "Worst miss / allowed"]
    print_table(heading, [*rows, row("All", outcomes)])
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("models", nargs="*", metavar="NAME")
    parser.add_argument("--timeout", type=float, default=180, help="seconds for a solve and check")
    parser.add_argument("--warm", action="store_true", help="skip the solve that fills the cache")
    parser.add_argument("--random", action="store_true")
    parser.add_argument("--cases", type=int, default=10, help="random calibrations of each model")
    parser.add_argument("--seed", type=int, default=0, help="of the random calibrations")
    parser.add_argument("--draw", type=int, action="append", help="only this one; repeatable")
    arguments = parser.parse_args()
    known = list(REFERENCES)
    if arguments.random:
        # Not at the top, where each solve's process would import it and count its memory.
        from classic_calibrations import RANGES

        known = list(RANGES)
    for name in set(arguments.models) - set(known):
        parser.error(f"'{name}' is not one of {', '.join(known)}.")
    arguments.models = arguments.models or known
    outcomes = (random_calibrations if arguments.random else own_calibrations)(arguments)
    return int(not outcomes or any(outcome.verdict != "right" for outcome in outcomes))


if __name__ == "__main__":
    raise SystemExit(main())
