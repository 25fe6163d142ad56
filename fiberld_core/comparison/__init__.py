"""Comparing treatments, families or sites in the way that the experiment was laid out."""
