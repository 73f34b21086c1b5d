"""The second judge: it holds measurements of a chip's pins to the datasheet, and never calls a model.

Each core has a package here, whose `JUDGE` is a `Judge`.
"""
