"""Saved analyses. docs/saved-files.md describes the format."""
