"""Saved analyses and exported files. docs/saved-files.md describes the format."""
