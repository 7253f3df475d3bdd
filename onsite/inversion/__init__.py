"""From observed curves to layered ground. No I/O."""
