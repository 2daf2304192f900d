"""The questions that end each part. They have round numbers of their own, so that a class can work them by hand.

Each wrong choice is a common mistake, and its reason says what the mistake is.
"""

from .lesson import Choice, Question

PRICING_ON_A_TREE = (
    Question(
        "A share at 100 will go to 120 or to 80, and interest is zero. The real chance of a rise is 90%. "
        "What is a call with strike 100 worth?",
        (
            Choice(
                "18",
                "That averages the payoffs, 20 and 0, with the real chance. Shares and a loan that pay the same cost "
                "less, so a buyer at 18 hands the seller a riskless profit.",
            ),
            Choice(
                "10",
                "Half a share and a loan of 40 also pay 20 or 0, and they cost 50 − 40 = 10. The real chance does not "
                "enter. The risk-neutral p is 0.5.",
                is_right=True,
            ),
            Choice("20", "That is what it pays after a rise. Nobody pays 20 for something that pays 20 at best."),
        ),
    ),
    Question(
        "An option trades at 7. The shares and bond that copy it cost 9. Which trade makes a profit with no risk?",
        (
            Choice("Buy the option, and do nothing else", "It is cheap, but on its own it can still end up worthless."),
            Choice("Sell the option, and buy the copy", "That has no risk, but you receive 7 and pay 9: a sure loss."),
            Choice(
                "Buy the option, and sell the copy",
                "You pay 7 and receive 9. Later the option pays exactly what you owe on the copy, so you keep the 2.",
                is_right=True,
            ),
        ),
    ),
    Question(
        "A European option is worth 20 after an up move and 10 after a down move. The risk-neutral p is 0.6, and one "
        "step's discount factor is 0.9. What is it worth now?",
        (
            Choice("14.4", "Weight the two values by p and 1 − p, and discount: 0.9 × (12 + 4) = 14.4.", is_right=True),
            Choice("13.5", "That weights the two values equally. The weights that match the copy are p and 1 − p."),
            Choice("16", "That is the weighted average one step from now. It must still be discounted to today."),
        ),
    ),
    Question(
        "You hold an ordinary American call, and the share is above the strike. There is no dividend, and interest is "
        "positive. You want cash today. What brings in the most?",
        (
            Choice(
                "Exercise it",
                "Exercise pays only the share price less the strike. It gives up the interest on the strike, and the "
                "protection against a fall.",
            ),
            Choice(
                "Sell it",
                "Its price is above the share price less the strike, because the strike can be paid later or not at "
                "all. So early exercise adds exactly nothing.",
                is_right=True,
            ),
            Choice(
                "Both bring the same",
                "They do only at expiry. Until then the call is worth more than its payoff, because the strike can be "
                "paid later or not at all.",
            ),
        ),
    ),
)

BARRIERS = (
    Question(
        "A plain European call is worth 8. With a down-and-out barrier, and no rebate, it is worth 5. What is the "
        "down-and-in call with the same barrier worth?",
        (
            Choice(
                "3", "Exactly one of the two is alive at expiry, so in + out = plain, and 8 − 5 = 3.", is_right=True
            ),
            Choice("13", "A knock-in never pays more than the plain call, so it cannot be worth more than 8."),
            Choice(
                "It depends on the volatility",
                "Volatility is already in both prices. The two barrier calls together pay what the plain call pays, "
                "on every path.",
            ),
        ),
    ),
    Question(
        "In a tree of 4 steps, a barrier lies one down move below the start. Six paths end where they began. How many "
        "of them never touch the barrier?",
        (
            Choice("6", "All six end above the barrier, but some touch it on the way, such as down, up, down, up."),
            Choice(
                "4",
                "That is how many do touch it. They mirror to the 4 paths that end two moves below the start.",
            ),
            Choice(
                "2",
                "Those that touch it mirror to the 4 paths that end two moves below the start, which leaves 6 − 4 = 2.",
                is_right=True,
            ),
        ),
    ),
    Question(
        "Near 100 steps, a tree's largest error on a digital is 0.02. It shrinks like 1/√n. About how many steps "
        "bring it down to 0.002?",
        (
            Choice("300", "Three times the steps divide the error by only √3, or about 1.7."),
            Choice("1,000", "That would do at the rate 1/n. At 1/√n, ten times the steps divide it by about 3.2."),
            Choice("10,000", "To divide the error by 10, √n must grow 10 times, so n grows 100 times.", is_right=True),
        ),
    ),
    Question(
        "A tree has layers of nodes at 92 and 88, and none between. A down-and-out call's barrier moves from 91 to "
        "89. What does the tree's price do?",
        (
            Choice(
                "It rises",
                "The true price rises. But the tree sees only its nodes, and the same nodes are knocked out as before.",
            ),
            Choice(
                "It stays the same",
                "Both barriers knock out the layer at 88 and spare the one at 92. The price jumps only when a layer "
                "crosses the barrier.",
                is_right=True,
            ),
            Choice(
                "It falls",
                "A barrier that is further away never knocks out more paths. Check whether any node changes sides.",
            ),
        ),
    ),
)

FIXING_THE_TREE = (
    Question(
        "A European digital pays 1 at or above its strike. Where should the strike lie among the nodes at expiry?",
        (
            Choice(
                "Exactly on a node",
                "A node stands for the prices on both sides of it. On the strike it would pay for all of them, "
                "although only half should pay.",
            ),
            Choice(
                "Midway between two nodes",
                "A node stands for the prices up to midway to its neighbours. With the strike there, each node's "
                "prices either all pay or all do not.",
                is_right=True,
            ),
            Choice(
                "It makes no difference",
                "The tree gives one price for every strike between two nodes, and that can be right for only one.",
            ),
        ),
    ),
    Question(
        "Adjusted BIL gives exactly the same price for n = 200 and for n = 201. What does that show?",
        (
            Choice(
                "Both values of n use the same mesh",
                "Only certain spacings align both the barrier and the strike, so many n share one mesh. To judge the "
                "error, compare different meshes.",
                is_right=True,
            ),
            Choice(
                "The price has reached the true price",
                "The error can be flat without being zero. The price moves again when n is large enough for another "
                "layer to fit.",
            ),
            Choice(
                "The difference is too small to print",
                "The two prices agree in every digit, because they come from the very same calculation.",
            ),
        ),
    ),
    Question(
        "Boyle-Lau aligns the tree with the barrier, but not with the strike. On which knock-out does its error still "
        "shrink only like 1/√n?",
        (
            Choice("One with no strike", "The barrier is then the only level, and Boyle-Lau aligns it."),
            Choice(
                "An ordinary (vanilla) call",
                "Its payoff bends at the strike but does not jump, so an unaligned strike costs only about 1/n.",
            ),
            Choice(
                "A digital call",
                "Its payoff jumps at the strike, so a node that crosses the strike moves the price by about 1/√n. Both "
                "levels must be aligned.",
                is_right=True,
            ),
        ),
    ),
    Question(
        "A down-and-in put with no rebate is watched at each month's end, instead of all the time. What happens to "
        "its price?",
        (
            Choice(
                "It falls",
                "A dip below the barrier between two dates now goes unseen, so fewer paths knock in and can pay.",
                is_right=True,
            ),
            Choice("It rises", "That is what a knock-out does. A knock-in needs a hit, and now fewer hits are seen."),
            Choice(
                "It stays the same",
                "The barrier has not moved, but the asset can now cross it and come back unseen between two dates.",
            ),
        ),
    ),
)
