"""Quick design methods, which need no step-by-step simulation of FMUs."""
