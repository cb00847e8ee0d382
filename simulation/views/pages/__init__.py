"""The replay and the dashboard, which share one set of Bokeh views."""
