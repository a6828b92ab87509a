"""What the window edits and remembers. It knows nothing of GLFW, ImGui or OpenGL."""
