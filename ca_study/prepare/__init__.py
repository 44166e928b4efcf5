"""Recodes, filters and weights a dataset, once for every method."""
