"""The look of every figure, and the drawing of a drone plan."""
