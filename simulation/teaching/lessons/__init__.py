"""The lessons as a static site.

A lesson (lesson.py) is Markdown around a lab (lab.py): a config and one or two sliders. Its text is
parsed into a tree (markdown.py), which becomes HTML (markup.py, links.py). The engine runs every
position of the sliders beforehand (runs.py), and page.py puts the text, the runs and the player in
one file. site.py does so for a folder, and handout.py for a bare config. limits.py bounds the runs
that any of them may ask for.
"""
