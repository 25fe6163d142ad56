"""The distributions of cell length, and what a borer does to them."""
