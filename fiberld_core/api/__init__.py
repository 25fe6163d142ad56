"""The public Python interface.

These modules import the reader, pandas and joblib on use, which keeps the start of a worker quick.
"""
