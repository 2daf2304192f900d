"""The pricing equation on a graded grid: the Greeks of American contracts, and the prices that meshes leave unsure."""
