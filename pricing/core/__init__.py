"""What every method shares: the contract rules, the work budget, argument checks and plain numerics."""
