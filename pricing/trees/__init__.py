"""Lattices: where their layers lie, the values at their nodes, and how those become a price.

Start with `lattices`, which defines the terms. `crr` and `mesh` build lattices, `nodes` values them (by `induction` if
it must), `interpolation` reads a price from a mesh, and `richardson` extrapolates several. `general` and `trinomial`
price the trees of the other methods, which have three branches or sloping layers.
"""
