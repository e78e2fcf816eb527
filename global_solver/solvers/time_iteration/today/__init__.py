"""Today's equations at any point, given expectations."""
