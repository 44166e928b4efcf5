"""Weighs the plausible readings of a table's cells, and says when the best is not clearly so.

`profile` measures the columns. `shape_clues`, `column_clues` and `sums` give evidence. `crosstabs`
and `records` make the candidates, and `choice` ranks them.
"""
