"""From a column of cells to times, weights or members."""
