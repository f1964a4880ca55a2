"""Mary finds one best car too few, and gives up one preference (the paper's Example 1)."""

from pathlib import Path

import logicpref as lp

cars = lp.read_table(Path(__file__).with_name("cars.csv"))
prefs = lp.Formula("prior(high(year), low(price))")
best = lp.winnow(cars, prefs)
print("Best before:", *(car["id"] for car in best))

result = lp.contract(
    prefs, "x.year = 2007 and y.year = 2007 and x.price = 12000 and y.price = 15000"
)
print("Removed:", result.removed)
print(result.explain(({"year": 2007, "price": 12000}, {"year": 2007, "price": 14000})))
print("Best after:", *(car["id"] for car in lp.rewinnow(cars, best, result).best))
