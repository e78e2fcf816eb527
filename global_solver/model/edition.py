"""The editions of the reader. Stored results hold a model's text, and are read by their own.

A correction that changes what some file means, or that refuses a file which was read, needs a new
edition, and must leave the earlier ones as they are.
"""

from enum import IntEnum


class Edition(IntEnum):
    """Each is named for what it corrected."""

    FIRST = 1
    # The planner's discount, eval, x++, do-until, writes to M_.params, macro ranges and equality.
    ASSIGNMENTS = 2
    # MATLAB's precedence, return, and M_.params among several results.
    MATLAB_SYNTAX = 3
    # A guess may stand in for a steady state that is not found.
    DYNARE_MEANING = 4


LATEST = max(Edition)
