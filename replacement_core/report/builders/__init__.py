"""The document of each kind of answer.

A builder gives a summary, which is what a command prints. Asked for the `full` document, it adds
what a report needs, which may take long to work out.
"""
