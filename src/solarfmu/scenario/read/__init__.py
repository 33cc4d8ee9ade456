"""The first stage: from a scenario's files and overrides to its settings and components."""
