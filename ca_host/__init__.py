"""Storage and hosting. It knows only bytes: nothing here can tell a table from a setting."""
