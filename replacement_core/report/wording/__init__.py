"""Figures and findings in words, the same in every document and plot."""
