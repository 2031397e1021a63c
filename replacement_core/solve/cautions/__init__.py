"""What is known against an optimum that someone could act on wrongly."""
