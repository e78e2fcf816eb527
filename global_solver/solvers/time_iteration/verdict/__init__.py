"""What is refused, doubted or diagnosed."""
