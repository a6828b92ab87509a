"""Reading and writing pictures: textures, environments, frames and layers."""
