"""The compiled part of the master. It is written as a component's physics is, and allocates nothing."""
