"""The report: one HTML file that opens offline, and that can be mailed and printed.

Each kind of answer becomes a `Page` of plain text, tables and pictures. One template, which
escapes all that it is given, lays out every page.
"""
