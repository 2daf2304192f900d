"""The view at `/lattice`: where the nodes fall."""
