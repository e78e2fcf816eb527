"""The cost of a calibration in cold solves, and its check by a fresh solve on another seed.

python benchmarks/calibration.py nk 'frequency(r <= 1)=0.005' 'rest(pi)=1.005' --free sd_d pi_bar
"""

import argparse
import time

import global_solver as gs


def timed(work):
    started = time.process_time()
    return work(), time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a built-in name, or the path of a .mod file")
    parser.add_argument("targets", nargs="+", metavar="STATISTIC=X")
    parser.add_argument("--free", nargs="+", required=True, metavar="NAME")
    arguments = parser.parse_args()
    targets = {text: float(x) for text, x in (t.rsplit("=", 1) for t in arguments.targets)}

    def solve(**options):
        return gs.solve(gs.load(arguments.model, **options), threads=1)

    solve()  # compiles
    _, cold = timed(solve)
    found, seconds = timed(
        lambda: gs.calibrate(gs.load(arguments.model), targets, arguments.free, threads=1)
    )
    print(found)
    print(f"{seconds:.1f} CPU seconds, or {seconds / cold:.1f} cold solves of {cold:.1f}")
    fresh = solve(parameters=found.parameters)
    for text in targets:
        print("Afresh, on seed 1:", fresh.statistic(text, seed=1))


if __name__ == "__main__":
    main()
