"""Caches work, and moves slow work to background jobs."""
