"""A copy of a predicate and of all of the user's that it can reach. The original is never touched.

In the copy each function has rewritten code, and each float is the number that it was meant to be.
Data in which that changes nothing is shared with the original.
"""
