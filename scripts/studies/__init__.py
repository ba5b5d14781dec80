"""The studies behind the manual's physics figures."""
