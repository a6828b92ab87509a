"""Light from all round: an environment's picture and the tables made from it."""
