"""What a file holds once it is loaded: meshes with their materials and textures, or a BRDF."""
