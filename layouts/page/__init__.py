"""The page: its fixed shell and the regions that change."""
