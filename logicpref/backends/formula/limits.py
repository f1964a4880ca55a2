"""The limits on the size of a formula and of the work on it. docs/formulas.md lists them."""

MAX_LENGTH = 10_000_000  # characters of text
MAX_COMPARISONS = 200_000  # once shorthands are written out
MAX_DIGITS = 400  # in a numerator or a denominator; every float fits

# These two bound all recursion, well within Python's default limit.
MAX_NESTING = 150
MAX_ATTRIBUTES = 64

MAX_CONSTANTS = 500  # for one attribute, in one computation
MAX_DIAGRAM_BYTES = 256 * 2**20  # estimated, for one computation
MAX_CASES = 1024  # conjunctions in a computed formula that is written as one condition
