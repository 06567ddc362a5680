"""Self-contained HTML pages that print well.

The templates escape everything that they are given.
"""
