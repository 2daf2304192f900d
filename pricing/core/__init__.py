"""What every method shares: the contract rules, the work budget, refusals, argument checks and plain numerics."""
