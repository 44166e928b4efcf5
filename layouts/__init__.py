"""What is shown: the page, a panel for each method, the figures, the exports and the help."""
