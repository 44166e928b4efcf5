"""The numbers of the table behind each point of a map."""
