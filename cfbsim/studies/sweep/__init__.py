"""A grid of operating points."""
