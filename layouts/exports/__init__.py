"""A study as a file or as text.

`documents` lists the files that need no browser. The others start from a `scene`, which the browser
lays out: `pdf`, `deck`, and the figure in `word`. Word and LaTeX both set a `journal_table`.
"""
