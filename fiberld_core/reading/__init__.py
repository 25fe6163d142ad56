"""From the bytes of a file to cores, with an account of every row."""
