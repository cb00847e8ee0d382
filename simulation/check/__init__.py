"""Theory's answer for a run. Of a run's layers, only this one calls a solver."""
