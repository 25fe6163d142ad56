"""The `fiberld` command."""
