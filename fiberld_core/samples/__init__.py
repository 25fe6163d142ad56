"""The simulated data that come with the dashboard."""
