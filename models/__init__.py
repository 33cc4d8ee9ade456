"""The physics: a folder for each family of components, and in physics/ what belongs to no family."""
