"""A head start for the bulk solver on an ordinary graph that it has not seen before.

The edges are packed as pairs, which can be scanned in order and without branches. Pruning and balancing them
leaves the bulk solver a small core whose loads are nearly level. Only exactly counted sets and degrees decide
anything here; the shares are floats, and a mere guess.
"""
