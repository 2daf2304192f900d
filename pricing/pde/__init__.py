"""Finite differences for the Black-Scholes equation, on two kinds of grid.

`grid`, `stencils`, `exercise`, `solution` and `limit` use an uneven grid that is fine wherever the value bends. It
gives the Greeks of American contracts, and the prices that the meshes leave unsure. `uniform_grid` and
`crank_nicolson` are the textbook scheme behind the method of that name.
"""
