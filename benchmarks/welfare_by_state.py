"""The cost of welfare at a thousand states, against that at one.

python benchmarks/welfare_by_state.py [MODEL]
"""

import sys
import time

import global_solver as gs


def main(name="zlb"):
    solution = gs.solve(gs.load(name))
    path = solution.simulate(1000)
    gs.welfare(solution)  # compiles
    seconds = []
    for start in (path.at(0), path):
        started = time.process_time()
        gs.welfare(solution, start=start)
        seconds.append(time.process_time() - started)
    one, many = seconds
    print(f"One state: {one:.2f} CPU seconds. A thousand: {many:.2f}, or {many / one:.2f} times.")


if __name__ == "__main__":
    main(*sys.argv[1:])
