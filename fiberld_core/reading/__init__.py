"""From the bytes of a file to samples, with an account of every row."""
