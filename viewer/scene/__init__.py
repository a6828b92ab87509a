"""What a user writes, as immutable data: models, materials, lights and the camera."""
