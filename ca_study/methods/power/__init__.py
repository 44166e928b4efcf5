"""Classical and power CA."""
