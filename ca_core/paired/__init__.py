"""Methods for two matched tables, or a square table and its transpose."""
