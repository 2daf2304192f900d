"""The view at `/methods`: other methods beside CRR and Adjusted BIL."""
