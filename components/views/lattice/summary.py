"""Where each lattice has put the contract's levels, in words read off its nodes."""

import math

from components.inputs.scenario import Scenario
from components.results.causes import level_names, strike_matters
from components.results.conclusions import listed
from pricing import Lattice
from pricing.explain import is_american_digital, simplest

from .chart import LAST_STEPS, Laid
from .nodes import applied, effective_levels, reaches_today


def summary(scenario: Scenario, lattices: Laid) -> str:
    sentences = []
    for method, laid in lattices.items():
        if isinstance(laid, str):
            sentences.append(laid)
            continue
        sentences.append(_tree(scenario, laid) if method == "crr" else _mesh(scenario, laid))
        if not reaches_today(laid):
            sentences.append(f"Only its last {LAST_STEPS} steps are drawn.")
    return " ".join(dict.fromkeys(sentences))


def _tree(scenario: Scenario, tree: Lattice) -> str:
    places: dict[str, list[str]] = {}
    for role, _, used in effective_levels(scenario, tree):
        places.setdefault(role, []).append(applied(tree, used))
    if not places:
        return "No live barrier and no jump in the payoff lies within the tree."
    shifts = [f"the {role}{'s' * (len(at) > 1)} at {' and '.join(at)}" for role, at in places.items()]
    dates = (scenario.option.monitoring or 0) * ("barrier" in places)
    if dates > 1:
        shifts.append("each date at its nearest step" if dates <= tree.steps else "a date at every step")
    return f"The tree puts {listed(shifts)}."


def _mesh(scenario: Scenario, mesh: Lattice) -> str:
    option = simplest(scenario.option, scenario.market)
    terminal = float(mesh.nodes["spot"].iloc[0])
    kept: dict[str, list[str]] = {}
    loose = []
    for field, name in level_names(option).items():
        if field == "strike" and not strike_matters(option):
            continue
        layers = math.log(getattr(option, field) / terminal) / mesh.spacing
        on_layer = is_american_digital(option) if field == "strike" else not option.monitoring
        in_place = abs(layers - round(layers)) < 1e-6 and (on_layer or round(layers) % 2 == 1)
        if field == mesh.interpolated or (option.monitoring and not in_place):
            loose.append(f"the {name}")
        elif in_place:
            between = "terminal nodes" if field == "strike" else "nodes on each date"
            kept.setdefault("on a layer" if on_layer else f"midway between {between}", []).append(f"the {name}")
    places = [
        f"{listed(names)} {place.replace('a layer', 'layers') if names[1:] else place}" for place, names in kept.items()
    ]
    clauses = [f"keeps {' and '.join(places)}"] * bool(places) + (
        [f"interpolates for {listed(loose)}"] if loose else []
    )
    sentence = f"The mesh {', and '.join(clauses)}." if clauses else "The mesh has no level to align."
    return sentence.replace("the lower barrier and the upper barrier", "both barriers")
