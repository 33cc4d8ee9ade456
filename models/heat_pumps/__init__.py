"""Heat pumps, whose condenser is an exchanger of a store."""
