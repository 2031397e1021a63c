"""Every command as a question that Python can ask.

Each command has a module of its name here. That module's `answer` takes the `Question` and the
command's inputs, and its docstring is the command's help. It yields its `Findings` once they can
be shown, and again whenever it has added lines to the end of their text.
"""
