"""Write dynare.json, which holds Dynare's perfect-foresight paths. Needs Octave and Dynare 5.

python tests/data/transition/make_references.py
"""

import json
import subprocess
import tempfile
from pathlib import Path

from scipy.io import loadmat

HERE = Path(__file__).parent
PERIODS = 60
SOLVE = """
perfect_foresight_setup(periods=400);
perfect_foresight_solver(tolf=1e-12, tolx=1e-12);
verbatim;
paths = oo_.endo_simul; names = M_.endo_names;
save('-v7', 'paths.mat', 'names', 'paths');
end;
"""
# In Dynare, what follows a path is an exogenous variable.
AS_EXOGENOUS = {"varexo e g;": "varexo e g tau sigma;", " sigma rho psi tau;": " rho psi;"}
AS_EXOGENOUS |= {" sigma = 2;": "", " tau = 0;": "", "initval;": "initval; sigma = 2;"}
EXPERIMENTS = {
    "tax": "endval; tau = 0.3; end; steady; shocks; var tau; periods 1:8; values 0; end;",
    "curvature": "endval; sigma = 3; end; steady; shocks; var sigma; periods 1:3; values 2; end;",
    "spending": """endval; g = 0.1; end; steady;
        shocks; var g; periods 1:2 3; values 0 0.2; var e; periods 2; values -0.05; end;""",
}


def paths(experiment):
    text = (HERE / "reform.mod").read_text().replace("shocks; var e; stderr 0.01; end;", "")
    for old, new in AS_EXOGENOUS.items():
        text = text.replace(old, new)
    exact = "options_.solve_tolf = 1e-13;\nsteady;\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mod").write_text(text + exact + experiment + SOLVE)
        subprocess.run(["octave", "--eval", "dynare model.mod"], cwd=folder, check=True)
        found = loadmat(Path(folder, "paths.mat"), simplify_cells=True)
    return dict(zip(found["names"], found["paths"][:, 1 : 1 + PERIODS].tolist(), strict=True))


if __name__ == "__main__":
    found = {name: paths(experiment) for name, experiment in EXPERIMENTS.items()}
    (HERE / "dynare.json").write_text(json.dumps(found) + "\n")
