"""Building the zip for Windows. It is no part of the installed package."""
