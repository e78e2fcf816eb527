"""Guess the regimes to come, and verify the guess."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from global_solver.solvers.piecewise.rules import Rules

# A search that has neither ended nor come back to an earlier guess by now is given up.
_MOST_GUESSES = 50
# A guess that stays away from the steady state's regime for longer than this has diverged.
_LONGEST_ABSENCE = 500
# A margin smaller than this agrees with either side of its switch.
_ROUNDING = 1e-12


def search(rules: Rules, w: np.ndarray, *, bold: bool) -> np.ndarray:
    """Today's deviations for rows of w; NaN where the search fails. Equal guesses go together.

    A `bold` search corrects every wrong period of a guess at once. Where that cycles, it may
    help to correct only the first (Murty's rule).
    """
    deviations = np.full((len(w), len(rules.model.all_variables)), np.nan)
    guesses, tried = {b"": list(range(len(w)))}, set()
    longest = _LONGEST_ABSENCE * len(rules.regimes)
    for _ in range(_MOST_GUESSES):
        revised = defaultdict(list)
        for guess, members in guesses.items():
            rows = np.array(members)
            values, right, others = _verify(rules, guess, w[rows], bold=bold)
            deviations[rows[right]] = values
            for row, other in zip(rows[~right].tolist(), others, strict=True):
                tried.add((row, guess))
                if (row, other) not in tried and len(other) <= longest:
                    revised[other].append(row)
        if not (guesses := revised):
            break
    return deviations


def _verify(
    rules: Rules, guess: bytes, w: np.ndarray, *, bold: bool
) -> tuple[np.ndarray, np.ndarray, list[bytes]]:
    """The values where the guess is right, which points those are, and the others' guesses."""
    rule, forecast = rules.foresee(guess)
    signals = (w @ forecast.reshape(-1, w.shape[1]).T).reshape(len(w), *forecast.shape[:2])
    margins = rules.regimes.margins(signals.swapaxes(1, 2)).reshape(len(w), -1)
    guessed = np.frombuffer(guess.ljust(margins.shape[1], b"\0"), dtype=bool)
    wrong = (margins >= np.where(guessed, _ROUNDING, -_ROUNDING)) == guessed
    right = ~wrong.any(axis=1)
    wrong = wrong[~right]
    if not bold:
        wrong &= wrong.cumsum(axis=1) == 1
    return w[right] @ rule.T, right, [row.tobytes().rstrip(b"\0") for row in guessed ^ wrong]
