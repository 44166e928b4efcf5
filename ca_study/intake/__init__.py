"""From the files that a user gives to a study: what each file is for, and what survives it."""
