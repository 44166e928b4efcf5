"""Bytes to a grid of raw cells, or to the text of a document.

`sources` opens a table of any format, and `document_text` a document. `file_sets` lists the files
of a folder or a zip. Compiled readers and PDFs run in the two `*_worker` scripts.
"""
