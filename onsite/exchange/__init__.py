"""Users' files in; files for other programs out."""
