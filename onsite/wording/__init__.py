"""What the toolkit says to the crew, in each language."""
