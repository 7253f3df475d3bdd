"""One module per way of getting wavenumbers from a cross-spectral matrix."""
