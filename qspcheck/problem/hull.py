# MOVED
from qspcheck.problem.polyhedra import HullTooLarge as HullTooLarge
from qspcheck.problem.polyhedra import facets as facets
