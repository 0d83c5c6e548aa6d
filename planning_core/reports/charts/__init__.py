"""Results in, figures out: Plotly for curves and loads, Altair for heat maps and small multiples."""
