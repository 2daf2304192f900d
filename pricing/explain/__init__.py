"""Why a lattice gives the price that it does: its error term by term, and its nodes laid open."""
