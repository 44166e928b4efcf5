"""Decides what each line and column of a grid is."""
