"""One rule file of your own, fair_cut.lp, on every engine and on an infinite relation."""

from pathlib import Path

import logicpref as lp

RULES = Path(__file__).with_name("fair_cut.lp")

drinks = lp.Relation.chain(["tea", "coffee", "juice", "cola"])
for engine in ("clingo", "pydatalog", "matrix", "sql"):
    result = lp.contract(drinks, drop=[("tea", "cola")], engine=engine, rules=RULES)
    print(f"{result.engine} keeps {list(result.kept)}")

prices = lp.contract("low(price)", drop="x.price = 10 and y.price = 20", rules=RULES)
print(f"{prices.engine} removes {prices.removed}")
