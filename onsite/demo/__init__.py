"""A simulated survey: the ground, the sensors on it, and the crew that carries them."""
