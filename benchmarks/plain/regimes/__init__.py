"""Plain methods for economies with a Markov chain and one continuous state.

Each module's `solve` takes some parameters of its model's file by name, with the file's values as
defaults. It returns the ergodic `mean` and `std` by variable, and the share of periods in which
each limit is `binding`. `fine` multiplies the number of nodes. None uses global_solver.
"""
