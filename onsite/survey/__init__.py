"""The survey database. All SQL is here."""
