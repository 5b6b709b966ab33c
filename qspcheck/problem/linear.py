# MOVED
from qspcheck.problem.relaxation import LinearProgram as LinearProgram
