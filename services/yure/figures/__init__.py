"""The style of the figures, and the plots that several kinds share. Each is Plotly's JSON."""
