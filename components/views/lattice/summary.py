"""Where each lattice has put the contract's levels, and what moving one does to the price, in words."""

import math

import numpy as np

from components.inputs.scenario import Scenario
from components.numerals import size
from components.results.conclusions import listed
from components.results.levels import is_rounding, level_names, strike_matters
from pricing import Lattice
from pricing.explain import LevelSweep, is_american_digital, simplest

from .chart import LAST_STEPS, Lattices
from .nodes import effective_levels, layer_text, reaches_today

SMOOTH = 1 / 4  # of the tree's largest jump: a line whose steps never change by more than this is called smooth


def lattices_summary(scenario: Scenario, lattices: Lattices) -> str:
    """A sentence or two for each lattice, read from its nodes."""
    sentences = []
    for method, lattice in lattices.items():
        if isinstance(lattice, str):
            sentences.append(lattice)
            continue
        sentences.append(_tree(scenario, lattice) if method == "crr" else _mesh(scenario, lattice))
        if not reaches_today(lattice):
            sentences.append(f"Only its last {LAST_STEPS} steps are drawn.")
    return " ".join(dict.fromkeys(sentences))


def _tree(scenario: Scenario, tree: Lattice) -> str:
    places: dict[str, list[str]] = {}
    for role, _, effective in effective_levels(scenario, tree):
        places.setdefault(role, []).append(layer_text(tree, effective))
    if not places:
        return "No barrier that matters, and no jump in the payoff, lies within the tree."
    moves = [f"the {role}s to {listed(at)}" if len(at) > 1 else f"the {role} to {at[0]}" for role, at in places.items()]
    dates = scenario.option.monitoring or 0
    if dates > 1 and "barrier" in places:
        moves.append("each date to its nearest step" if dates <= tree.steps else "a date to every step")
    return f"In effect, the tree moves {listed(moves)}."


def _mesh(scenario: Scenario, mesh: Lattice) -> str:
    option = simplest(scenario.option, scenario.market)
    node_at_expiry = float(mesh.nodes["spot"].iloc[0])
    aligned: dict[str, list[str]] = {}  # the levels' names, by where they lie
    interpolated = []
    for field, name in level_names(option).items():
        if field == "strike" and not strike_matters(option):
            continue
        layers = math.log(getattr(option, field) / node_at_expiry) / mesh.spacing
        belongs_on_layer = is_american_digital(option) if field == "strike" else not option.monitoring
        is_aligned = abs(layers - round(layers)) < 1e-6 and (belongs_on_layer or round(layers) % 2 == 1)
        if field == mesh.interpolated or (option.monitoring and not is_aligned):
            interpolated.append(name)
        elif is_aligned:
            midway = f"midway between nodes {'at expiry' if field == 'strike' else 'on each date'}"
            aligned.setdefault("on a layer" if belongs_on_layer else midway, []).append(name)
    clauses = []
    if aligned:
        clauses.append(f"keeps {' and '.join(f'{_levels(names)} {place}' for place, names in aligned.items())}")
    if interpolated:
        clauses.append(f"interpolates for {_levels(interpolated)}")
    return f"The mesh {', and '.join(clauses)}." if clauses else "The mesh has no level to align."


def _levels(names: list[str]) -> str:
    if names == ["lower barrier", "upper barrier"]:
        return "each barrier"
    return listed([f"the {name}" for name in names])


def curve_summary(scenario: Scenario, curve: LevelSweep) -> str:
    """How the tree's price and the mesh's respond as one level moves."""
    name, tree = level_names(scenario.option)[curve.field], curve.prices.get("crr")
    if all(is_rounding(scenario, line.max() - line.min()) for line in curve.prices.values()):
        return f"Over the range shown, the {name} makes no difference to the price."
    if tree is None:
        return ""
    jump = 0.0
    if is_rounding(scenario, tree.max() - tree.min()):
        response = "stays the same"
    elif curve.field == "strike" and scenario.option.payoff == "vanilla":
        levels, prices = tree.dropna().index.to_numpy(), tree.dropna().to_numpy()
        chord = np.interp(levels, levels[[0, -1]], prices[[0, -1]])
        response = "has no jumps" if is_rounding(scenario, prices - chord) else "has kinks but no jumps"
    else:
        jump = float(tree.diff().abs().max())
        response = f"stays flat and then jumps by up to {size(jump)}"
    return f"As the {name} moves, CRR's price {response}. {_mesh_response(scenario, curve, jump)}".strip()


def _mesh_response(scenario: Scenario, curve: LevelSweep, jump: float) -> str:
    """The mesh is priced at a few levels only, so this speaks of those alone."""
    mesh, exact = curve.prices.get("bil"), curve.prices.get("exact")
    if mesh is None:
        return "Adjusted BIL's price takes too long to draw."
    if not curve.mesh_steps:
        return ""
    least, most = min(curve.mesh_steps), max(curve.mesh_steps)
    steps = f"{least:,} to {most:,} steps" if least < most else f"{most:,} steps"
    if not scenario.option.monitoring:  # a quote counts steps as the paper does, which may be one more than are drawn
        steps = f"about {steps}"
    # Where there is a formula, the bends that it shares with the mesh are the contract's own.
    errors = None if exact is None else mesh - exact
    roughness = (mesh.diff() if errors is None else errors).diff().abs().max()
    findings = []
    if roughness < SMOOTH * jump and not is_rounding(scenario, mesh.max() - mesh.min()):
        findings.append("moves smoothly")
    if errors is not None and errors.count() == mesh.count():
        largest = errors.abs().max()
        is_equal = is_rounding(scenario, largest)
        findings.append("equals Black-Scholes" if is_equal else f"is within {size(largest)} of Black-Scholes")
    if not findings:
        return f"Adjusted BIL takes {steps}."
    return f"At the points drawn, Adjusted BIL's price ({steps}) {listed(findings)}."
