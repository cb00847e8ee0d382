"""The replay and the dashboard: one page, drawn by Bokeh in the browser.

Python turns a run into a *film* (film.py) and declares the empty charts (charts.py). In the page,
frames.js cuts one step out of the film for each chart, and player.js moves the cursor. A replay
carries one film; the dashboard asks its server for a new one whenever a setting changes.
"""
