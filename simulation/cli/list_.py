"""bankrun list"""

from .options import Json
from .terminal import print_json, say


def command(as_json: Json = False) -> None:
    """Show the bundled configs."""
    from ..config import bundled_configs

    configs = bundled_configs()
    if as_json:
        print_json({"configs": [{"name": n, "description": d} for n, d in configs.items()]})
        return
    width = max(map(len, configs))
    say(*(f"{name:{width}}  {description}" for name, description in configs.items()))
    say(
        "", "Every quarter from svb-2020q1 to svb-2022q4 runs by name. Add -hidden for book values."
    )
