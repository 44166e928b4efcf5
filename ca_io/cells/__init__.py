"""The grid of raw cells, and what each text in it is worth.

`grid` and `patches` build it. `numbers`, `scales`, `years` and `tick_*` interpret its values.
`words` and `text_words` list the headings that give a column's role away.
"""
