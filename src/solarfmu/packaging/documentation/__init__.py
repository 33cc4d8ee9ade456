"""What an FMU holds under documentation/ (FMI 2.0.5, section 2.3), and the components' reference pages."""
