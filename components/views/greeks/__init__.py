"""The view at `/greeks`: sensitivities, implied volatility and early exercise."""
