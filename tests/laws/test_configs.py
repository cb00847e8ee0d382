"""The laws are only as good as the configs that they are tried on."""

from laws.configs import any_config, without

from bankrun.simulation import Config

NOT_DRAWN = {
    *("description", "unit", "label", "observed", "depositor_history"),  # they change no run
    *("fired_by_rule", "bundled"),  # bankrun sets these itself
    "crowd",  # a law sets it both ways
    *("after_run", "securities"),  # drawn by being left out
    *("degree", "rewiring"),  # they only choose other edges
}


def test_every_key_and_choice_of_a_config_is_drawn():
    """A new one belongs in verify's cases if theory predicts it, and otherwise in `any_config`."""
    schema = Config.model_json_schema()
    sections = [schema, *without(schema["$defs"], "Observation").values()]
    fields = [pair for section in sections for pair in section.get("properties", {}).items()]
    known = {key for key, _ in fields}
    known |= {choice for _, field in fields for choice in field.get("enum", [field.get("const")])}
    drawn = set(words_in([any_config(0, case) for case in range(100)]))
    assert known - drawn - NOT_DRAWN - {None} == set()


def words_in(data):
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for item in [*data, *data.values()] if isinstance(data, dict) else data:
            yield from words_in(item)
