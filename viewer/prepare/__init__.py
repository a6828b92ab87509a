"""From a Scene to what is drawn: batches of instances, with all that they need already loaded."""
