"""`python -m global_solver`."""

from global_solver.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
