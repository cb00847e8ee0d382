"""The player that the replay, the dashboard and the lessons share.

Python turns a run into a *film* (film.py). In the page, player.js moves a cursor through the film,
each chart draws the step under the cursor (panel.js lists them), and plot.js turns that into SVG.
The scripts only draw: every number of the model comes from the film.
"""
