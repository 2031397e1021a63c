"""Answers as documents, and documents as text, as HTML and in a notebook."""
