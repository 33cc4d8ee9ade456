"""The physics: one file for each component, and under physics/ what they share."""
