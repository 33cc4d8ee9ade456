"""How long work reports its progress."""

from collections.abc import Callable

# Called with the task, the amount done, the total, and a detail that may be empty.
Progress = Callable[[str, int, int, str], None]


def silent(task: str, done: int, total: int, detail: str) -> None:
    """Show nothing."""
