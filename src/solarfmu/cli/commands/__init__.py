"""One module for each command, with `add_arguments` and `execute`. What is heavy is imported in `execute`."""
