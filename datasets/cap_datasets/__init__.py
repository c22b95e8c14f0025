"""The paper's data: the catalogue, fetching, and synthetic streams."""
