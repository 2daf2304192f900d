"""A tree's price as a sum over its paths, counted by the reflection principle.

This is Propositions 1 and 2 of Appolloni and Ligori, for any payoff and for a barrier on either side. A node's layer
is its up moves less its down moves. Mirroring a path in the barrier's layer, from its first touch on, pairs each path
that touches the barrier and ends on layer e with exactly one path that ends on layer 2b − e.

The tree must have u·d = 1, and its option must be European with one barrier, always watched, and no rebate.
"""

import math
from itertools import combinations

import numpy as np
import pandas as pd

from ..core.numerics import Array
from ..textbook import Tree


def barrier_layer(tree: Tree) -> int | None:
    """The first layer at or past the barrier, or None if no node reaches the barrier."""
    touched = tree.nodes[tree.nodes["touched"]]
    layers: list[int] = (2 * touched["ups"] - touched["step"]).tolist()
    return min(layers, key=abs, default=None)


def count_paths(tree: Tree) -> pd.DataFrame:
    """Count the paths to each node at expiry, and find what they add to the price.

    Parameters
    ----------
    tree : Tree

    Returns
    -------
    pandas.DataFrame
        By the number of up moves: the node's `node_spot`; the numbers of `paths` that end there, of those `touching`
        the barrier and of those `surviving`; the risk-neutral `path_probability` of one of them; the `node_payoff`;
        and the discounted `contribution` of those that pay. The contributions add up to the tree's price.

    Examples
    --------
    >>> from pricing import Market, Option, binomial_tree
    >>> tree = binomial_tree(Option(lower=90, maturity=1), Market(spot=100, rate=0.1, vol=0.25), 4)
    >>> counts = count_paths(tree)
    >>> counts["paths"].tolist(), counts["surviving"].tolist()
    ([1, 4, 6, 4, 1], [0, 0, 2, 3, 1])
    >>> math.isclose(counts["contribution"].sum(), tree.price)
    True
    """
    n, barrier, rows = tree.steps, barrier_layer(tree), []
    for node in tree.column(n):
        paths = math.comb(n, node.ups)
        if node.touched:
            touching = paths
        elif barrier is not None and 0 <= (mirror_ups := n + barrier - node.ups) <= n:
            touching = math.comb(n, mirror_ups)
        else:
            touching = 0
        probability = tree.p**node.ups * (1 - tree.p) ** (n - node.ups)
        paying = touching if tree.option.knock == "in" else paths - touching
        contribution = tree.discount**n * paying * probability * node.payoff
        rows.append((node.spot, paths, touching, paths - touching, probability, node.payoff, contribution))
    columns = ["node_spot", "paths", "touching", "surviving", "path_probability", "node_payoff", "contribution"]
    return pd.DataFrame(rows, columns=columns).rename_axis("ups")


def reflected_pairs(steps: int, barrier: int, ups: int) -> list[tuple[Array, Array]]:
    """Every path that touches the barrier and ends at one node on the spot's side of it, with its mirror image.

    Parameters
    ----------
    steps : int
    barrier : int
        The barrier's layer.
    ups : int
        The up moves of the node at expiry. Some path must reach it by way of the barrier.

    Returns
    -------
    list of (array, array)
        The layer at each step, of a path and of its mirror image.

    Examples
    --------
    >>> reflected_pairs(2, -1, 1)
    [(array([ 0, -1,  0]), array([ 0, -1, -2]))]
    """
    pairs = []
    for up_moves in combinations(range(steps), steps + barrier - ups):
        image = np.cumsum([0, *(1 if step in up_moves else -1 for step in range(steps))])
        has_touched = np.logical_or.accumulate(image == barrier)
        pairs.append((np.where(has_touched, 2 * barrier - image, image), image))
    return pairs
