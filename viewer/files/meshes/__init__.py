"""From what a reader or a program gives to an Asset that is fit to draw."""
