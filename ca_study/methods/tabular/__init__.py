"""What the methods share that analyse a crossed table."""
