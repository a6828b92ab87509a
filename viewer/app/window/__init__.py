"""The desktop window: GLFW's events, and the loop that draws."""
