"""A ranking of drinks loses two preferences, keeps a favourite, and takes in a new taste."""

from pathlib import Path

import logicpref as lp

HERE = Path(__file__).parent

drinks = lp.read_relation(HERE / "drinks.csv").closure()
drop = lp.read_relation(HERE / "drinks_drop.csv")
print(lp.count_minimal_contractors(drinks, drop), "minimal ways to make the change")
print(lp.verify_meet(drinks, drop))

result = lp.contract(drinks, drop, protect=[("tea", "juice")])
for pair in result.removed - drop:
    print(result.explain(pair))

revision = lp.revise(result.kept, add=[("water", "juice")], resolve=True)
print("Water above juice costs", list(revision.removed))
