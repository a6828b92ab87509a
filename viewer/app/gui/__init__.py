"""What Dear ImGui draws: the panel, dialogs, and marks over the picture."""
