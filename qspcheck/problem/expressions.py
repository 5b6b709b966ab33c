# MOVED
from qspcheck.problem.model import Constraint as Constraint
from qspcheck.problem.model import Expression as Expression
