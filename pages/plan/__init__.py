"""The Plan a study page."""
