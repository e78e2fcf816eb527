"""Run Dynare on the files here and write reference.json. Needs Octave and Dynare.

python tests/model/planner/dynare/make_reference.py [/usr/lib/dynare/matlab]
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
CASES = {
    "cost_push": [[], ["DISCRETION"]],
    "inertia": [[], ["DISCRETION"]],
    "rotemberg": [["CLOSED_FORM"]],
}
SCRIPT = """
addpath {dynare}; dynare {name}.mod nolog nograph {defines}
file = fopen('found.txt', 'w');
fprintf(file, '%s\\n%s\\n', dynare_version, strjoin(M_.endo_names', ' '));
for values = {{oo_.dr.ys, oo_.mean, sqrt(diag(oo_.var)), oo_.dr.ghu(oo_.dr.inv_order_var, 1)}}
  fprintf(file, '%.15g ', values{{1}}); fprintf(file, '\\n');
end
fclose(file);
"""


def run(name, defines, dynare):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(HERE / f"{name}.mod", folder)
        flags = " ".join(f"-D{define}=1" for define in defines)
        Path(folder, "job.m").write_text(SCRIPT.format(dynare=dynare, name=name, defines=flags))
        subprocess.run(["octave", "--no-gui", "-q", "job.m"], cwd=folder, check=True)
        version, names, *rows = Path(folder, "found.txt").read_text().splitlines()
    found = {"dynare": version}
    for key, row in zip(["steady_state", "mean", "std", "impact"], rows, strict=True):
        pairs = zip(names.split(), map(float, row.split()), strict=False)
        found[key] = {name: value for name, value in pairs if not name.startswith("AUX")}
    return found


if __name__ == "__main__":
    dynare = sys.argv[1] if len(sys.argv) > 1 else "/usr/lib/dynare/matlab"
    reference = {
        " ".join([name, *defines]): run(name, defines, dynare)
        for name, variants in CASES.items()
        for defines in variants
    }
    (HERE / "reference.json").write_text(json.dumps(reference, indent=1) + "\n")
