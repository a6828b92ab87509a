"""All OpenGL. Pictures are stored top row first: the projection turns y over."""
