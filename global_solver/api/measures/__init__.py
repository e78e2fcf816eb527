"""What is computed from a solution: paths, moments, errors and plots."""
