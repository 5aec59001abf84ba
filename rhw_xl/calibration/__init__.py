"""Model families, the batched solver and the fitted cube."""
