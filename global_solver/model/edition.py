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
    # Options on the first line, load, comments and scripts in MATLAB code, values carried on from
    # steady and resid, predetermined variables outside the model block, three macro cases,
    # inequalities as equations, the choice of a slack steady state, and a guess in place of one.
    DYNARE_MEANING = 4


LATEST = max(Edition)
