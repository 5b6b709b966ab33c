"""Domains: which instances a claim ranges over, and how to test, list and draw them."""

from qspcheck.domain.domains import DEFAULT_LIMIT as DEFAULT_LIMIT
from qspcheck.domain.domains import BrokenDomain as BrokenDomain
from qspcheck.domain.domains import Domain as Domain
from qspcheck.domain.domains import Size as Size
from qspcheck.domain.domains import growing as growing
from qspcheck.domain.domains import short_name as short_name
from qspcheck.domain.domains import sizes_of as sizes_of
from qspcheck.domain.listing import matrix_count as matrix_count
from qspcheck.domain.random_costs import CostBatch as CostBatch
