"""What waves, matched tables and square tables share: tests of change, and what they name."""
