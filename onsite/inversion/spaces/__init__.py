"""What may vary: each maps the unit cube to layered models."""
