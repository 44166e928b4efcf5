"""Pictures that stand in place of points' labels."""
