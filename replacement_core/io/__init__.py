"""Reading and writing: a file becomes a table, and a table records or a register."""
