"""bankrun classroom"""

from __future__ import annotations

import json
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import quote, urlsplit

import typer

from ..errors import InputError
from .options import (
    ConfigArgument,
    Host,
    Json,
    NoBrowser,
    NoPlots,
    Port,
    RuleFiles,
    Settings,
    configure,
)
from .terminal import say, warn

if TYPE_CHECKING:
    from ..teaching.classroom.server import ClassroomServer


def command(
    config: ConfigArgument = "classroom",
    settings: Settings = None,
    rules: RuleFiles = None,
    host: Host = "127.0.0.1",
    port: Port = 5007,
    address: Annotated[
        str | None,
        typer.Option(
            "--address",
            metavar="URL",
            help="The web address that students open, and that the QR code holds, if a proxy or a "
            "tunnel stands in front. It may have a path: https://example.edu/econ/game/",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="DIR",
            help="The class's folder: a new one, or a saved class to reopen.",
        ),
    ] = None,
    new: Annotated[bool, typer.Option("--new", help="Do not resume an interrupted class.")] = False,
    no_browser: NoBrowser = False,
    no_plots: NoPlots = False,
    as_json: Json = False,
) -> None:
    """Let a class play the depositors of one bank, on their phones.

    Prints three links: for the students, for the projector, and for your controls. Bots take the
    empty seats, so you can rehearse alone. Each game and a gradebook are saved under runs/.
    """
    bank, address = configure(config, settings, rules), address and _checked(address)

    from ..files.staging import new_folder
    from ..teaching.classroom.bank import require_playable
    from ..teaching.classroom.journal import Journal, interrupted, last_used
    from ..teaching.classroom.server import ClassroomServer

    require_playable(bank, config)
    if bank.events or bank.has_rules:
        warn(f"{config}: a class plays with its books and prices, and without events or rules.")
    fresh = new_folder(bank.name)
    folder = out or (None if new else interrupted(fresh.parent, bank)) or fresh
    with Journal(folder, bank) as journal:
        if journal.resumed and (
            new or (journal.room.bank != bank and (settings or config != "classroom"))
        ):
            raise InputError(
                f"{folder}: holds a class already. Name another folder, or resume that class "
                "without CONFIG, --set and --new."
            )
        with ClassroomServer(journal, host, port, address, plots=not no_plots) as server:
            if server.warning:
                warn(f"{journal.room.bank.name}: {server.warning}")
            if as_json:
                links = {"join": server.join_url, "lecturer": server.lecturer_url}
                links |= {"screen": server.screen_url, "folder": str(folder)}
                print(json.dumps(links), flush=True)
            else:
                earlier = None if out or new or journal.resumed else last_used(folder.parent, bank)
                say(*_directions(server, address, earlier))
            if not no_browser:
                link = server.lecturer_url
                threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
            with suppress(KeyboardInterrupt):
                server.serve_forever()
            folder = _report_unsaved(server)
    if not as_json:
        say(f"To reopen this class, use {_out(folder)}")


def _out(folder: Path) -> str:
    """The option that opens a class, in quotes that every system's shell takes."""
    return f'--out "{folder}"' if " " in str(folder) else f"--out {folder}"


def _report_unsaved(server: ClassroomServer) -> Path:
    """Say what a locked file or a full disk got in the way of, and return the class's folder."""
    session, folder = server.session, server.session.journal.folder
    try:
        session.journal.sync()
    except OSError as error:
        copy = session.journal.copy_elsewhere()
        warn(f"{folder}: cannot be written ({error.strerror}), so the class is kept in {copy}.")
        folder = copy
    for number in session.unsaved:
        warn(f"{session.saved[number]} To write it, open the class again with {_out(folder)}")
    return folder


def _checked(address: str) -> str:
    address = address if "://" in address else f"http://{address}"
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.scheme in {"http", "https"} and parts.hostname and len(address) <= 200:
            # As a browser will send it. A page's own address must end in / for a proxy to match it.
            path = quote(parts.path.rstrip("/"), safe="/%:@!$&'()*+,;=") + "/" * bool(parts.path)
            return parts._replace(path=path).geturl()
    raise InputError(
        "--address: this is not a web address. Give the whole of the one that students will open, "
        "such as http://10.0.0.5:5007 or https://example.edu/econ/game/."
    )


def _directions(server: ClassroomServer, address: str | None, earlier: Path | None) -> list[str]:
    journal = server.session.journal
    lines = [
        f"Students join at   {server.join_url}",
        f"Project this page  {server.screen_url}",
        f"Keep this secret   {server.lecturer_url}",
        "",
    ]
    if address:
        base = address.rstrip("/")
        lines.append(f"From another computer, use {base}/screen and {base}/lecturer?key=…")
    if server.other_urls:
        lines.append(f"If phones cannot reach it, try --address {' or '.join(server.other_urls)}")
    if server.is_local and not server.reachable:
        lines.append("Only this computer can join. To let a class in, add --host 0.0.0.0")
    elif not server.reachable:
        lines.append("This computer is on no network. Join the students' Wi-Fi, and start again.")
    if journal.resumed:
        students = len(server.room.students)
        lines.append(
            f"Resumed the class in {journal.folder} (students: {students}). --new begins another."
        )
    else:
        lines.append(f"The class is saved in {journal.folder}")
    if earlier:
        lines.append(
            f"This is a new class. To go on with the last one, stop and add {_out(earlier)}"
        )
    if server.room.phase == "deciding":
        lines.append("The round that was open has no clock, so that phones can return. End it.")
    return [*lines, "Press Ctrl-C to stop."]
