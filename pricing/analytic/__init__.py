"""Prices that need no induction: formulas and binomial sums."""
