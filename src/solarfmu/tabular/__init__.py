"""Reads text and tables as users have them: any common encoding, separator, decimal mark or date."""
