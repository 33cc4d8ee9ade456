"""Controllers, timers and logic. A signal is 0 or 1, or the share of the step for which it was 1."""
