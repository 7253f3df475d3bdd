"""One module per format: bytes to blocks and back, with no I/O."""
