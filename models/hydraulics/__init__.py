"""Pumps, pipes, valves, and what heats or cools a flow on its way."""
