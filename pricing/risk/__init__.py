"""How a price answers to its inputs: Greeks and implied volatility."""
