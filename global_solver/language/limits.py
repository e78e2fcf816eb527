"""How large a model may be. Each limit is far above real files, and is reached within seconds."""

# The largest published models take a few hundred kilobytes.
FILE_BYTES = 2_000_000
# The text that the macro processor may produce, with all included files.
EXPANDED_CHARACTERS = 2_000_000
# Lines, loop turns, operations and array elements that the macro processor may go through.
MACRO_STEPS = 1_000_000
INCLUDE_DEPTH = 20
# Of operations in an expression, and of macro directives. Later stages recurse over both.
NESTING = 100
# An expression that is deeper than that is cut into pieces, up to this depth in all.
DEPTH = 4_000
# Each factor copies the product so far, and so does each derivative.
FACTORS = 1_000
# Names, numbers and signs outside comments. A statement counts as ten more.
TOKENS = 300_000
# Operations in all equations. Large local variables count once, and others at each use.
OPERATIONS = 300_000
# Operations in assignments. A search for a planner's steady state repeats some many times.
ARITHMETIC = 1_000_000
# Perturbation factors dense matrices of this order.
VARIABLES = 2_000
# Each period of a lead or lag adds a variable.
LEAD_OR_LAG = 200
# Of a scenario in a shocks(surprise) block, which a report simulates by every method.
SCENARIO_PERIODS = 10_000
