"""A few changes on top of a plant, and what follows from them."""
