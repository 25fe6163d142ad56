"""From a grid to a plan: all guessing is done here."""
