"""Sentences to read before acting on an optimum. `optimum.cautions_of` gathers them all."""
