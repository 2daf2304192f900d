"""The view at `/error`: where CRR's error comes from."""
