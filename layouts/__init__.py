"""What is shown: the shell, a panel for each method, and the figures."""
