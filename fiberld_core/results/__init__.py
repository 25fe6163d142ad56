"""A finished fit: its numbers, its verdict and further checks."""
