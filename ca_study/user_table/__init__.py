"""The user's own table behind a map: its cells, their percentages, and which pass their test."""
