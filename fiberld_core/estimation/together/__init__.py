"""Fitting the cores of a trial together: each borrows shape, never length, from the others."""
