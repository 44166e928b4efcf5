"""From a grid and its roles to a dataset.

`from_grid` picks the reading, and hands over to `crosstab`, `records`, `tasting`, `text_file` or
`word_file`. `from_matrix` reads a Matrix Market file. The other modules each build one part, such
as the values, the bases or the ticks.
"""
