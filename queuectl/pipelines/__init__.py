"""What each command does with its tables: rows in, jobs run, answers out.

`api` and `cli` share it.
"""
