"""Taxicab CA."""
