import pytest

import global_solver as gs

# x is an AR(1) with s.d. 0.1/0.6, floor follows it down to -0.1, and u is white noise.
_PROCESSES = """
    var x floor u lagged; varexo e v; parameters rho sd level;
    rho = 0.8; sd = 0.1; level = 0;
    model;
    x = (1 - rho)*level + rho*x(-1) + e;
    [name='the floor'] floor = max(-0.1, x);
    u = v;
    lagged = x(-2);
    end;
    shocks; var e; stderr sd; var v; stderr 1; end;
"""


@pytest.fixture
def processes(model_file):
    """A model whose every statistic has a closed form."""
    return gs.load(model_file(_PROCESSES, "processes"))
