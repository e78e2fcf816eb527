"""Write the files beside this one that hold Dynare's results. Needs Octave and Dynare 5.

python tests/data/local/make_references.py
"""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat

HERE = Path(__file__).parent
MODELS = HERE.parents[2] / "models"

TAYLOR = """
stoch_simul(order=3, pruning, irf=0, nograph, nomoments, noprint);
verbatim;
innovations = dlmread('innovations.txt');
pruned = simult_(M_, options_, oo_.dr.ys, oo_.dr, innovations, 3);
options_.pruning = false;
plain = simult_(M_, options_, oo_.dr.ys, oo_.dr, innovations, 3);
pruned = pruned(1:M_.orig_endo_nbr, 2:end)';
plain = plain(1:M_.orig_endo_nbr, 2:end)';
names = M_.endo_names(1:M_.orig_endo_nbr);
save('-v7', 'paths.mat', 'names', 'pruned', 'plain');
end;
"""

OCCBIN = """
occbin_setup;
occbin_solver(simul_periods={periods}, simul_check_ahead_periods=200);
verbatim;
piecewise = oo_.occbin.simul.piecewise;
names = M_.endo_names;
save('-v7', 'paths.mat', 'names', 'piecewise');
end;
"""


def declarations(path):
    """A model's text without its commands."""
    return re.sub(r"^(steady|check|stoch_simul\(.*);$", "", path.read_text(), flags=re.M)


def dynare(text, folder):
    (folder / "model.mod").write_text(text)
    subprocess.run(["octave", "--eval", "dynare model.mod"], cwd=folder, check=True)


def paths(text, shocks):
    with tempfile.TemporaryDirectory() as name:
        np.savetxt(Path(name, "innovations.txt"), np.transpose([*shocks.values()]))
        dynare(text, Path(name))
        found = loadmat(Path(name, "paths.mat"), simplify_cells=True)
    arrays = {
        key: found[key].T.tolist() for key in ("pruned", "plain", "piecewise") if key in found
    }
    named = {key: dict(zip(found["names"], rows, strict=True)) for key, rows in arrays.items()}
    return {"shocks": shocks, **named}


def draw(periods, seed, **sizes):
    random = np.random.default_rng(seed)
    return {k: (sd * random.standard_normal(periods)).round(5).tolist() for k, sd in sizes.items()}


def third_order(path, shocks):
    return paths(declarations(path) + TAYLOR, shocks)


def occbin(text, shocks):
    periods = len(next(iter(shocks.values())))
    block = "shocks(surprise);\n"
    for name, values in shocks.items():
        dates = " ".join(str(t + 1) for t in range(periods))
        block += f"var {name}; periods {dates}; values {' '.join(f'({x})' for x in values)};\n"
    return paths(text + block + "end;\nsteady;" + OCCBIN.format(periods=periods), shocks)


def zlb_for_occbin():
    """OccBin does not see a max, so name the notional rate and declare the two regimes."""
    text = declarations(MODELS / "zlb.mod").replace("var lambda", "var notional lambda")
    rule = (
        r"notional = \1;\n[name='floor', relax='zlb'] r = notional;\n"
        "[name='floor', bind='zlb'] r = r_floor;"
    )
    text = re.sub(r"^r = max\(r_floor, (.*)\);", rule, text, flags=re.M)
    text = text.replace("r = 1/beta;", "r = 1/beta; notional = r;")
    return text + "occbin_constraints;\nname 'zlb'; bind notional < r_floor;\nend;\n"


def results_file(path, options, name):
    """Dynare's own file, untouched."""
    command = f"stoch_simul({options}, irf=0, nograph, nomoments, noprint);\n"
    with tempfile.TemporaryDirectory() as folder:
        dynare(declarations(path) + command, Path(folder))
        shutil.copy(next(Path(folder).rglob("model_results.mat")), HERE / f"{name}_results.mat")


def main():
    two_bounds = "@#define form = 2\n" + declarations(HERE / "two_bounds.mod")
    references = {
        "order3": {
            "zlb": third_order(MODELS / "zlb.mod", draw(12, 1, e_spread=0.005, e_g=0.01)),
            "long_leads": third_order(HERE / "long_leads.mod", draw(12, 2, e_a=0.03, e_g=0.04)),
        },
        "piecewise": {
            "zlb": occbin(zlb_for_occbin(), draw(24, 6, e_spread=0.011, e_g=0.01)),
            "two_bounds": occbin(two_bounds, draw(40, 1, e=0.02)),
            "borrowing": occbin(declarations(HERE / "borrowing.mod"), draw(40, 1, e=0.02)),
            "collateral": occbin(declarations(HERE / "collateral.mod"), draw(40, 24, e=0.025)),
        },
    }
    (HERE / "dynare_paths.json").write_text(json.dumps(references) + "\n")
    for order in (1, 2, 3):
        results_file(HERE / "long_leads.mod", f"order={order}", f"long_leads_order{order}")
    results_file(HERE / "positive.mod", "order=1, loglinear", "positive_loglinear")


if __name__ == "__main__":
    main()
