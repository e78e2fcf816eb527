"""Write the _results.mat files beside this one. Needs Octave and Dynare 5.

python tests/data/dynare_files/make_results.py
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
MODELS = ("leans_on_matlab", "results_discretion", "results_linear", "results_shock_mean")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(HERE, Path(scratch) / "models")
        for name in MODELS:
            file = f"{name}_results.mat"
            compress = f"s = load('{name}/Output/{file}'); save('-v7', '{file}', '-struct', 's')"
            subprocess.run(
                ["octave", "--eval", f"dynare {name}\n{compress}"], cwd=folder, check=True
            )
            shutil.copy(folder / file, HERE)


if __name__ == "__main__":
    main()
