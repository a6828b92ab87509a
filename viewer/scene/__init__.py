"""Plain data: what is drawn, how it is lit and where it is seen from. No files and no OpenGL."""
