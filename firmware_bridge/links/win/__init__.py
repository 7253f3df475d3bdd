"""WIN over UDP and over a serial line."""
