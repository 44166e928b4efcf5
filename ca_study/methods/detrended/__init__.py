"""Detrended CA."""
