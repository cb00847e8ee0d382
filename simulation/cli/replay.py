"""bankrun replay"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..text import counted, write_text
from .options import Bank, Bare, Overwrite, Panels
from .terminal import say


def command(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="The page. Default: replay.html in the folder."),
    ] = None,
    gif: Annotated[
        Path | None, typer.Option("--gif", metavar="FILE", help="Write an animated GIF instead.")
    ] = None,
    frames: Annotated[
        Path | None,
        typer.Option("--frames", metavar="DIR", help="Write a 16:9 PNG for each step instead."),
    ] = None,
    steps: Annotated[
        list[int] | None,
        typer.Option("--step", metavar="N", help="Only this step in pictures. May be repeated."),
    ] = None,
    panels: Panels = None,
    bank: Bank = None,
    overwrite: Overwrite = False,
    bare: Bare = False,
) -> None:
    """Rebuild a saved run's replay, or export a GIF or slides."""
    from ..files.staging import save_file, save_folder
    from ..results.run_folder import read_record

    if (steps or panels) and not (gif or frames):
        raise InputError("--step and --panel are for pictures. Add --frames DIR or --gif FILE.")
    record = read_record(run)
    if out or not (gif or frames):
        from ..views.pages.page import replay_html

        write = partial(write_text, replay_html(record, bank))
        page = save_file(out or run / "replay.html", write, overwrite=overwrite or not out)
        say(f"Wrote {page}")
    if gif or frames:
        from ..views.figures.slides import Slides

        slides = Slides(record, bank, steps, panels)
        if frames:
            pngs = ["step-*.png"]
            frames = save_folder(frames, slides.write_frames, overwrite=overwrite, own_files=pngs)
            say(f"Wrote {counted(len(slides.steps), 'PNG')} in {frames}")
        if gif:
            say(f"Wrote {save_file(gif, slides.write_gif, overwrite=overwrite)}")
