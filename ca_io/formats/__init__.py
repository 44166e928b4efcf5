"""Bytes to a grid of raw cells."""
