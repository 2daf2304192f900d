"""The view at `/lessons`, which shows the course in components/lessons."""
