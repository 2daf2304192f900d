"""One folder for each route. `view.py` says what a view is, and `registry.py` lists them."""
