"""A WIN logger, over UDP and over a serial line."""
