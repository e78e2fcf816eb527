"""Solution methods. Each gives a Policy."""
