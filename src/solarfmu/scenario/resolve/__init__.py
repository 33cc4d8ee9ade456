"""The second stage: from circuits and connections to the one source of each input."""
