"""What each visitor is working on. Nothing here is shared between visitors."""
