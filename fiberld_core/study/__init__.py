"""The study: cores, the sheet of trees, the settings, and the fits made with them."""
