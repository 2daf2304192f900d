"""Lattices: where their layers lie, their node values, and how those become a price."""
