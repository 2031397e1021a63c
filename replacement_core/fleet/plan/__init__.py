"""The optimum of every asset of a register."""
