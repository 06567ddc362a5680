"""The rules of people and shifts, declared once for every solver.

`declared` turns each rule into one of the few `forms`. A `book` holds each person's, with their
prices. CP-SAT gets them as rows, and the search for lines gets them as a `graph`.
"""
