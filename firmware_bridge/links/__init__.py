"""One module per transport from an instrument."""
