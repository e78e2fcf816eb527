"""Write the solutions that every later release must open: python tests/data/frozen/freeze.py

Run it once for each new format. It never replaces a file, since a file is a promise.
"""

import json
from pathlib import Path

import numpy as np

import global_solver as gs
from global_solver.api.stored.solution_file import FORMAT

HERE = Path(__file__).parent
# From calm times to deep inside the bound, and at last beyond the edge of the grid.
POINTS = {
    "d(-1)": [0.0, -0.006, 0.003, 0.006, 0.009, 0.02],
    "a(-1)": [0.0, 0.004, -0.008, 0.002, 0.005, 0.0],
    "disp(-1)": [1.001, 1.0012, 1.0008, 1.001, 1.0015, 1.002],
    "e_d": [0.0, -0.001, 0.0, 0.003, 0.002, 0.0],
    "e_a": [0.0, 0.002, -0.001, 0.0, 0.001, 0.0],
}


def main():
    model = gs.load(HERE.relative_to(Path.cwd()) / "nk_welfare.mod", parameters={"phi_pi": 2.2})
    for solution in (gs.solve(model, "quick"), gs.perturb(model, order=2)):
        file = HERE / f"format{FORMAT}_{solution.method}.npz"
        if file.exists():
            print(f"{file.name} exists, and stays as it is")
            continue
        solution.save(file)
        values = {name: np.asarray(x).tolist() for name, x in solution.policy(POINTS).items()}
        file.with_suffix(".json").write_text(json.dumps({"at": POINTS, "policy": values}) + "\n")


if __name__ == "__main__":
    main()
