"""Column generation, in which a column is one person's whole line.

`pricing` finds a person's cheapest lines at some prices on the shifts, with `line_kernel`. `master`
mixes lines exactly, which gives the bound, and dives to a roster; `branching` raises that bound.
`annealing` mixes them roughly but far faster, with `mix_kernel`, and lets the mix harden.
"""
