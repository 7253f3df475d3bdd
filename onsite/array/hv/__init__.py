"""The horizontal-to-vertical spectral ratio of one three-component sensor."""
