"""Concolic search: it follows a run on traced numbers, and solves for a case that runs otherwise.

A cell is a set of cases on which a function makes the same comparisons with the same outcomes.
All of this only suggests cases. What counts is a plain run, which the judge makes.
"""
