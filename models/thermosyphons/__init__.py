"""Circuits whose flow is driven by buoyancy."""
