"""Water as a stack of segments that move without mixing: what PlugFlowStore and RegisterStore share."""
