"""Changing over between the forest and another backend, by the work that each counts."""
