"""The individual-tree model: from a table to variances and breeding values."""
