"""What loading, scoring and training a policy share."""
