"""Physics and numerics that belong to no family. Users' components may import all of it."""
