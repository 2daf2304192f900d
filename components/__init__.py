"""The page: controls, figures and views. Nothing in here is public API."""
