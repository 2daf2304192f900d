"""Figures as plain Plotly dictionaries, which cost nothing to build. The tests validate them."""
