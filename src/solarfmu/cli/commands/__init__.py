"""One module for each command, with `add_arguments` and `execute`. Slow imports go inside `execute`."""
