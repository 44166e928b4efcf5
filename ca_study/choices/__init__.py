"""Keeps each choice with its meaning when the data, or their recoding, change."""
