"""The options of the commands, apart from their work, so that `--help` answers at once."""
