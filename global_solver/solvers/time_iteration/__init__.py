"""Global solutions by time iteration on expectations. docs/method.md explains the method."""
