"""Ana says what she wants of a car, asks why two that she likes are out, and lets one in."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import logicpref as lp

cars = lp.read_table(Path(__file__).with_name("used_cars.csv"))
car = {row["car"]: row for row in cars}


def show(title: str, rows: Iterable[Mapping[str, object]]) -> None:
    print(f"{title}:", *(row["car"] for row in rows))


# About 120 hp; cheap, where 10 km driven count as 1 of price; and newly listed.
search = lp.Explorer("pareto(around(hp, 120), low(price + km / 10), high(listed))")
show("Best at first", lp.winnow(cars, search.result))

for name in ("focus", "mazda"):
    show(f"Why not the {name}", lp.why_not(cars, search.result, name, id="car"))

search.promote(car["mazda"])
show("With the mazda", lp.winnow(cars, search.result))
search.promote(car["focus"])
show("With the focus too", lp.winnow(cars, search.result))
print(search.result.explain((car["golf"], car["focus"])))

# The test drive disappoints.
show("After undo", lp.winnow(cars, search.undo()))
