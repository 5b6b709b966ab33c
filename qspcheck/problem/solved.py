# MOVED
from qspcheck.problem.general_lp import OWN_RELAXATION as OWN_RELAXATION
from qspcheck.problem.general_lp import Solved as Solved
