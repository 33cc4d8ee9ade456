"""Reading and writing SSP packages."""
