"""The inputs that cannot change this tree's price, each with the reason."""

from components.inputs.no_effect import inputs_without_effect
from pricing import Tree

from .exercise import Exercise
from .summary import unreached_barriers

REPLACED = {
    "vol": "u and d are given",
    "rate": "a rate per step is given",
    "maturity": "u, d and the rate are given per step",
}


def notes(exercise: Exercise, tree: Tree, values_hidden: bool) -> dict[str, str]:
    """A sentence for each such input, by the name of its field. "" removes a note that is false of this tree."""
    reasons = _from_terms(exercise, tree) | _from_barriers(tree)
    if not values_hidden:  # these would give part of the answer away
        reasons |= _from_values(exercise, tree)
    found = {name: f"No effect on the price, because {reason}." for name, reason in reasons.items()}
    if not _has_usual_exercise_note(exercise):
        found.setdefault("exercise", "")
    return found


def _from_terms(exercise: Exercise, tree: Tree) -> dict[str, str]:
    reasons = {name: REPLACED[name] for name in exercise.unused - exercise.unstated}
    if exercise.has_given_factors:
        reasons["factors"] = "u and d are given"
    if exercise.terms.get("cash_dividend"):
        if not tree.node(0, 0).dividend_value:
            reasons["cash_dividend"] = "the ex-date is after expiry"
    elif "ex_date" in exercise.terms:
        reasons["ex_date"] = "there is no cash dividend"
    return reasons


def _from_barriers(tree: Tree) -> dict[str, str]:
    option, touched, reasons = tree.option, tree.nodes.touched.any(), {}
    # A knock-in's only barrier matters even if no node reaches it, because the option then never comes alive.
    if option.knock == "out" or touched:
        nodes = "watched node" if option.monitoring else "node"
        reasons = dict.fromkeys(unreached_barriers(tree), f"no {nodes} of this tree reaches it")
    if option.knock == "out" and option.rebate and not touched:
        reasons["rebate"] = "no node of this tree is knocked out"
    spot_is_inside = (option.lower or 0) < tree.node(0, 0).spot < (option.upper or float("inf"))
    if option.monitoring and option.monitoring >= tree.steps and spot_is_inside:
        reasons["monitoring"] = "every step of this tree has a date"
    return reasons


def _from_values(exercise: Exercise, tree: Tree) -> dict[str, str]:
    reasons = {}
    never_exercised = tree.option.exercise == "american" and not tree.nodes.exercised.any()
    if never_exercised and not _has_usual_exercise_note(exercise):
        reasons["exercise"] = "no node of this tree is exercised early"
    if exercise.scenario.probability == "log-drift" and not tree.nodes.shares.fillna(0).any():
        reasons["probability"] = "an up move and a down move lead to the same value at every node"
    return reasons


def _has_usual_exercise_note(exercise: Exercise) -> bool:
    """Whether the page's own note on early exercise is there, and holds. It argues from the rate and the yield."""
    scenario = exercise.scenario
    if exercise.terms.keys() & {"step_rate", "cash_dividend"} or scenario.probability == "log-drift":
        return False
    return "exercise" in inputs_without_effect(scenario)
