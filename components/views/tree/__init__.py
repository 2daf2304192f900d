"""The view at `/tree`: a small tree with its numbers."""
