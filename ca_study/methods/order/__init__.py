"""Seriation: the order of the rows, and how firm it is."""
