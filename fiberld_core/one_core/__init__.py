"""One core: its analysis, and the figures, tables, report and script of it."""
