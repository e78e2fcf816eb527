"""Guess the regimes to come, and verify the guess."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from global_solver.solvers.piecewise.rules import Rules

# A guess that stays away from the steady state's regime for longer than this has diverged.
LONGEST_ABSENCE = 500
# A margin smaller than this agrees with either side of its switch.
ROUNDING = 1e-12


class Manner(NamedTuple):
    """How a search revises its guess, and after how many guesses or spells it is given up.

    A `bold` search corrects every wrong period at once, and any other only the first.
    """

    bold: bool
    most_guesses: int
    most_spells: float = np.inf


# A bold search may lengthen a spell by just one period a guess, so it gets many. But where a limit
# feeds on itself, its guesses flicker between regimes for ever, and Murty's rule does better.
MANNERS = (Manner(True, 200, most_spells=1), Manner(False, 50), Manner(True, 50))


def search(rules: Rules, w: np.ndarray, manner: Manner) -> np.ndarray:
    """Today's deviations for rows of w; NaN where the search fails.

    Equal guesses go together. Guesses tend to grow, so the shortest goes first and joins others.
    """
    deviations = np.full((len(w), len(rules.model.all_variables)), np.nan)
    waiting = defaultdict(list, {b"": list(range(len(w)))})
    tried: dict[int, set[bytes]] = defaultdict(set)
    longest = LONGEST_ABSENCE * len(rules.regimes)
    while waiting:
        rows = np.array(waiting.pop(guess := min(waiting, key=len)))
        if len(guess) > longest or _spells(guess, len(rules.regimes)) > manner.most_spells:
            continue
        values, right, others = _verify(rules, guess, w[rows], bold=manner.bold)
        deviations[rows[right]] = values
        for row, other in zip(rows[~right].tolist(), others, strict=True):
            tried[row].add(guess)
            if other not in tried[row] and len(tried[row]) < manner.most_guesses:
                waiting[other].append(row)
    return deviations


def _spells(guess: bytes, switches: int) -> int:
    """The most spells that any one switch has."""
    starts = ((b"\0" + guess[k::switches]).count(b"\0\1") for k in range(switches))
    return max(starts, default=0)


def _verify(
    rules: Rules, guess: bytes, w: np.ndarray, *, bold: bool
) -> tuple[np.ndarray, np.ndarray, list[bytes]]:
    """The values where the guess is right, which points those are, and the others' guesses."""
    rule, forecast = rules.foresee(guess)
    signals = (w @ forecast.reshape(-1, w.shape[1]).T).reshape(len(w), *forecast.shape[:2])
    margins = rules.regimes.margins(signals.swapaxes(1, 2)).reshape(len(w), -1)
    guessed = np.frombuffer(guess.ljust(margins.shape[1], b"\0"), dtype=bool)
    wrong = (margins >= np.where(guessed, ROUNDING, -ROUNDING)) == guessed
    right = ~wrong.any(axis=1)
    wrong = wrong[~right]
    if not bold:
        wrong &= wrong.cumsum(axis=1) == 1
    return w[right] @ rule.T, right, [row.tobytes().rstrip(b"\0") for row in guessed ^ wrong]
