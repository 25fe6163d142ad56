"""Plan a study: how precise a design will be."""
