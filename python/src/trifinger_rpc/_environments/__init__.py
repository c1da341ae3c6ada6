"""What the single and the vector environment are built from."""
