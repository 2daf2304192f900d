"""The terms that an exercise may add to the scenario, and the inputs that they make unnecessary."""

from collections.abc import Mapping


def complete(texts: Mapping[str, str]) -> Mapping[str, str]:
    """Supplies a volatility where none is typed and none is needed, because a Market must have one."""
    given = {name for name, text in texts.items() if text.strip()}
    if given & {"up", "down"} and "vol" not in given and texts.get("probability") != "log-drift":
        return {**texts, "vol": "20"}
    return texts
