"""What one lab sends another: the component file, its FMU and datasheet, and the check of these."""
