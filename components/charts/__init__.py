"""Charts that several views share. A figure is a plain Plotly dictionary, which costs nothing to build."""
