"""Print a plain method's figures.

python -m benchmarks.plain buffer_stock rho=0.8 fine=1.5
"""

from __future__ import annotations

import argparse
import inspect
import pkgutil
from importlib import import_module

from . import __path__ as folder

modules = [
    import_module(f".{m.name}", __package__)
    for m in pkgutil.iter_modules(folder)
    if m.name != "__main__"
]
methods = {m.__name__.rpartition(".")[2]: m.solve for m in modules if hasattr(m, "solve")}

parser = argparse.ArgumentParser("python -m benchmarks.plain", description=__doc__.splitlines()[0])
parser.add_argument("model", choices=methods)
parser.add_argument("values", nargs="*", metavar="NAME=VALUE", help="a parameter, or `fine`")
arguments = parser.parse_args()
solve = methods[arguments.model]
try:
    values = {name: float(x) for name, _, x in (word.partition("=") for word in arguments.values)}
    inspect.signature(solve).bind(**values)
except (TypeError, ValueError) as error:
    parser.error(f"{error}. Give NAME=VALUE for {', '.join(inspect.signature(solve).parameters)}.")
for statistic, figures in solve(**values).items():
    for name, value in figures.items():
        print(f"{statistic} {name}: {value:.7g}")
