"""The checks of `onsite doctor`. None opens a serial port or takes a datagram."""
