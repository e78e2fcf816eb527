"""Plain methods for the classic models: each knows one model, and none uses global_solver.

Each module's `solve` takes the free parameters of models/NAME.mod by name, with the file's values
as defaults. `fine` multiplies its grids, and widens them where a tail could matter, to show how
many digits hold. It returns `rest` (the stochastic steady state) and the ergodic `mean` and `std`
by variable, and `binding`, the share of periods in which each limit binds, by constraint.
"""
