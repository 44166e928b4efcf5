"""The two methods that split a pair of tables into a common and a specific part."""
