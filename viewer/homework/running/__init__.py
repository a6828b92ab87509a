"""Running their shaders: what their variables mean, what to hand them, and a process to draw in."""
