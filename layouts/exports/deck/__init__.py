"""The PowerPoint deck. `slides` puts it together, in our own style or in a client's `template`."""
