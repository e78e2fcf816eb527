"""Write dynare.json, which holds Dynare's results for the files here. Needs Octave and Dynare 5.

python tests/data/paper/make_references.py
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat

HERE = Path(__file__).parent

MOMENTS = """
stoch_simul(order=1, irf=0, nograph, noprint, {options}) {names};
verbatim;
variance = oo_.var;
lagged = cell2mat(cellfun(@diag, oo_.autocorr, 'UniformOutput', false));
save('-v7', 'found.mat', 'variance', 'lagged');
end;
"""
SCENARIO = """
verbatim;
piecewise = oo_.occbin.simul.piecewise;
names = M_.endo_names;
save('-v7', 'found.mat', 'names', 'piecewise');
end;
"""


def dynare(file, commands):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mod").write_text((HERE / file).read_text() + commands)
        subprocess.run(["octave", "--eval", "dynare model.mod"], cwd=folder, check=True)
        return loadmat(Path(folder, "found.mat"), simplify_cells=True)


def moments(hp_filter, names):
    found = dynare("cycle.mod", MOMENTS.format(options=f"hp_filter={hp_filter}", names=names))
    std = np.sqrt(np.diag(found["variance"]))
    return {
        "names": names.split(),
        "std": std.tolist(),
        "correlation": (found["variance"] / std / std[:, None]).tolist(),
        "autocorrelations": found["lagged"].tolist(),
    }


def main():
    path, names = dynare("recession.mod", SCENARIO), "y c k n a g dy"
    references = {
        "moments": {0: moments(0, names), 1600: moments(1600, names), 6.25: moments(6.25, names)},
        "scenario": dict(zip(path["names"], path["piecewise"].T.tolist(), strict=True)),
    }
    (HERE / "dynare.json").write_text(json.dumps(references) + "\n")


if __name__ == "__main__":
    main()
