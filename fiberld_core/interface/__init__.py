"""The public Python interface, which docs/python.md describes."""
