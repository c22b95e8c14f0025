"""Users' own objects: their containers of edges, and the labels of their vertices."""
