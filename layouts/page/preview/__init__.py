"""The screen that shows how a file was read, and on which that is put right.

`screen` draws it. `request` is what the user did there, and `changes` makes reading options of it.
"""
