"""An interactive picture with no window: it is fed plain events, and told the time."""
