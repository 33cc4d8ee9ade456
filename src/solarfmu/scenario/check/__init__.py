"""The third stage: the mistakes in a resolved scenario, and its warnings."""
