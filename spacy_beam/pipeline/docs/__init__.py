"""From Docs to the arrays that models read, and from their results back to Docs."""
