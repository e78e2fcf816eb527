"""Names that programs, pickles and queued Slurm jobs hold. Mend the package, never this list."""

import pickle

import global_solver as gs
from global_solver.api.stored.solution_file import solution_bytes

HOMES = {
    "api.accuracy": "Accuracy DenHaanMarcet ForecastTests",
    "api.checks": "accuracy compare den_haan_marcet",
    "api.comparison": "Comparison",
    "api.dynare": "DynareRule load_dynare",
    "api.loading": "load",
    "api.methods": "piecewise",
    "api.moments": "Moments",
    "api.pickling": "restored",
    "api.solution": "Solution restored",
    "api.solving": "perturb solve",
    "api.storage": "load_solution",
    "api.values": "Episodes Responses Simulation Values",
    "api.welfare": "Welfare welfare",
    "cli": "main",
    "cluster": "CHECKPOINT_SECONDS",
    "cluster.slurm": "Slurm",
    "cluster.sweep": "sweep _array_task",
    "cluster.worker": "serve",
    "model.chain": "MarkovChain Rouwenhorst",
    "model.model": "Model",
    "solvers.time_iteration.settings": "GridSettings",
}


def named(module, name):
    """The opcode by which a pickle refers to a function or a class."""
    return f"cglobal_solver.{module}\n{name}\n".encode()


def test_every_name_is_where_it_was():
    found = {
        name: pickle.loads(named(module, name) + pickle.STOP)
        for module, names in HOMES.items()
        for name in names.split()
    }
    for name in set(gs.__all__) - set(dir(gs.errors)):
        assert found[name] is getattr(gs, name)


def test_a_solution_that_was_pickled_under_an_earlier_name_opens():
    solution = gs.perturb(gs.load("growth"), order=1)
    arguments = pickle.dumps((solution_bytes(solution),), protocol=2).removesuffix(pickle.STOP)
    found = pickle.loads(
        named("api.pickling", "restored") + arguments + pickle.REDUCE + pickle.STOP
    )
    assert type(found) is gs.Solution
    assert found.policy({"k(-1)": 0.2}) == solution.policy({"k(-1)": 0.2})
