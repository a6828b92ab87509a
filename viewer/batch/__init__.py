"""Many views, many models, many workers."""
