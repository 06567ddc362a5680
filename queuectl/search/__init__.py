"""Finding the best policy and proving it."""
