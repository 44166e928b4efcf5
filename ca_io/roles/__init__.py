"""Decides what each line and column of a grid is.

`block` finds the table, by the rules on headers, marks and repeats, and `columns` describes its
columns. For a cross-table, `label_columns` finds the labels, and `edges` runs the rules on
statistics, facts and overlaps. For records, `shapes` and `variables` find the count and what to
cross, and the `tick_` modules the tick-all questions. `totals` serves both.
"""
