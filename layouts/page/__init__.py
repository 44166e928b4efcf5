"""The page: a fixed `shell` with `slots`, which `regions` fills from the study."""
