"""Canonical CA: how much of a table its annotations account for."""
