"""The weights of work. Every budget counts these, so that no verdict hangs on the clock."""

# The prover

# A unit is about a millisecond. `python -m benchmarks.weights` fits these to measured times.

RUN = 0.12
"""One symbolic run, apart from what it does."""
CONDITION = 0.018
"""Each condition of its path."""
PLAIN_CALL = 0.0005
"""Each call that the function makes on plain numbers, as a measure of its own work."""
CALL = 0.006
"""A call in the prover's copy."""
JUMP = 0.012
"""A jump that merging notes."""
ITEM = 0.004
"""An item of a list or a set that is there under a condition."""
ARITHMETIC = 0.008
"""A sum or a product of symbols."""
TERM = 0.001
"""Each of its terms."""
ENTRY = 0.002
"""An entry of an unknown matrix."""
LP_ENTRY = 0.01
"""An entry of an LP that is given to `solve_lp`."""
OPTION = 0.03
"""A comparison of two vertices, or the like."""
LOOK_UP = 0.002
"""Looking for a known conflict under one condition."""
LEMMA_TERM = 0.002
TEST = 1
"""Trying a model on plain numbers."""
ORDER = 0.003
"""One order of the columns of a matrix."""
MATRIX = 0.02
REGION = 0.05
CANONICAL_FORM = 0.1
POLYNOMIAL = 0.03
"""A comparison along a family of worst cases."""
PIVOT_ENTRY = 0.0003
"""An entry of a tableau that bounds a worst case."""
SDP = 25
QUESTION = 0.12
"""Putting a question together, whether or not z3 is needed for it."""
LETTER = 0.00002
"""Each letter of its text."""
Z3_CALL = 0.4
Z3_LETTER = 0.00025
"""Each letter that z3 reads."""
Z3_STEP = 0.000015
"""Each step by z3's own count."""
Z3_NONLINEAR_STEP = 0.0017
Z3_CLAUSE = 0.02
"""Each clause that z3 learns about yes-or-no unknowns."""
Z3_CLAUSE_LETTER = 0.0000003
"""And for that, each letter of the question."""
Z3_STALL = 1_000
"""A nonlinear question that the backstop ended."""

# The search. Its unit is one call of a function, which takes about a third of a microsecond.

CALLS_A_UNIT = 3_000
"""Of the prover's work."""
DRAW = 8_000
"""A case that Hypothesis draws."""
SWEPT = 15
"""Making and counting one of the sweep's instances."""
VARIABLE = 60
"""Drawing a further variable for an instance."""
SWEPT_MATRIX = 200
TESTS_A_MATRIX = 30
"""Drawing a matrix of a class takes about this many tests of membership."""
LISTED_ENTRY = 25
"""Listing a matrix, for each of its entries."""
VISIT = 60
VISITED_ENTRY = 4
"""Making and counting an instance, for each entry of its A and D."""
MOVE = 120
RANDOM_MATRIX = 2_400
STEP = 200
"""Choosing one step of a walk."""
TRACE = 300
"""Setting up a traced run."""
NOTE = 1.5
"""Reading one comparison of a traced run."""
ROW = 6
"""Making a linear condition of one."""
TURN = 400
"""Setting up the search for a point."""
SOLVE = 500
SOLVED_EQUATION = 40
SOLVED_PRODUCT = 1 / 300
"""For each of rows x numbers x the lesser of the two."""
