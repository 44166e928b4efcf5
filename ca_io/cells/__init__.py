"""The grid of raw cells, and what each text in it is worth."""
