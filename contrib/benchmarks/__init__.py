"""What contrib/bench runs."""
