"""Two matched tables: what they share, and what changed."""
