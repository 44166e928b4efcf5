"""Thin wiring from the page's stores to `ca_study`, and from there to `layouts`."""
