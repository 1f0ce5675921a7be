"""What the whole package builds on: input checks, parameters, display and the optimiser."""
