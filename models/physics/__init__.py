"""Physics that several components share."""
