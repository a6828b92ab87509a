"""The same work in each viewer. Each module has `opened`, which gives `draw(eye)`."""
