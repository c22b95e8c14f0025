"""The config's layers, and the datasets that it names: the catalogue, fetching, and synthetic streams."""
