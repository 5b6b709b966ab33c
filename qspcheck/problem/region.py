# MOVED
from qspcheck.problem.polyhedra import Region as Region
from qspcheck.problem.polyhedra import region_of as region_of
