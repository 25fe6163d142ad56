"""From lengths and settings to the best parameters."""
