"""Many cores fitted with the same settings."""
