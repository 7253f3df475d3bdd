"""Records to segments, cross-spectra, a dispersion curve and AVS. No I/O."""
