"""The passes of a frame. Each is a plain function that sets the OpenGL state that it needs."""
