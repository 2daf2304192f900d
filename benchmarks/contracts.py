"""The four benchmark contracts, each a knock-out call that pays 1; an American put and a down-and-out call."""

from pricing import Market, Option, paper

AT_100 = Market(spot=100, rate=0.1, vol=0.25)
CONTRACTS = {
    "Table 1": (paper.TABLES[0].option, paper.MARKET),
    "Table 2": (paper.TABLES[1].option, paper.MARKET),
    "American": (Option(maturity=1, strike=120, lower=80, exercise="american"), AT_100),
    "Corridor": (Option(maturity=1, strike=105, lower=80, upper=130), AT_100),
}
AMERICAN_PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
BARRIER_CALL = (Option(maturity=1, strike=100, lower=90, payoff="vanilla"), Market(spot=95, rate=0.1, vol=0.25))
