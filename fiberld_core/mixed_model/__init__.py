"""Linear mixed models by REML, which comparisons and selections both rest on."""
