"""Measured lengths, and the instrument that recorded them."""
