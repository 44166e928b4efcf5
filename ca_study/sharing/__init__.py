"""What a link or a study file holds, and what its owner should know before it leaves."""
