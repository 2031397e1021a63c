"""A plan and a forecast for every asset of a register, chunk by chunk."""
