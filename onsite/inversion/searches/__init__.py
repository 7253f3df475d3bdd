"""How the unit cube is searched. They know nothing of the ground."""
