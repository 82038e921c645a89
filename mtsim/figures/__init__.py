"""Columns in, plotly figures out. It knows no kind of result.

Figures are plain dictionaries, which are a hundred times quicker to build than plotly's objects. Their colours are
names such as "@ink", which `palette.paint`, or the page, replaces with those of the theme.
"""
