"""bankrun dashboard"""

import threading
import webbrowser
from contextlib import suppress

from .options import ConfigArgument, Host, NoBrowser, Port, RuleFiles, Settings, configure
from .terminal import say


def command(
    config: ConfigArgument = "svb-2021q4",
    settings: Settings = None,
    rules: RuleFiles = None,
    port: Port = 5006,
    host: Host = "127.0.0.1",
    no_browser: NoBrowser = False,
) -> None:
    """Explore a run in your browser: move sliders, try a rescue, and watch the run change.

    The page opens on CONFIG, and also offers every bundled config. Press Ctrl-C to stop serving it.
    """
    opening = configure(config, settings, rules)

    from ..config import bundled_configs, load_config
    from ..teaching.dashboard.routes import DashboardServer

    others = {name: load_config(name, rules=opening.rulebook.code) for name in bundled_configs()}
    name = opening.name
    if others.get(name, opening) != opening:  # an edited copy must not hide its original
        name += " (yours)"
    with DashboardServer({name: opening} | others, host, port) as server:
        say(f"The dashboard is at {server.url}", "Press Ctrl-C to stop it.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.serve_forever()
