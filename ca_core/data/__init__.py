"""What is analysed: tables and cases, and the checks on them."""
