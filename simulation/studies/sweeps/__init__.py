"""Sweeps: one config run at many settings, with the results kept in a folder.

`planning` turns the arguments into a `Plan`, `running` hands its runs to workers, `rows` does the
runs, `checkpoint` writes them down, and `results` reads them back. `over_seeds` sums them up.
"""
