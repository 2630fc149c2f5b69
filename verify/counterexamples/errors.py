"""Why a term can have no value on an instance. None of these ever counts against a claim."""


class Unevaluable(Exception):
    """The term has no value that we can vouch for."""


class Undefined(Unevaluable):
    """The term does not exist here: a singular inverse, a division by zero, the root of a negative number."""


class Undecided(Unevaluable):
    """The term may exist, but exact and ball arithmetic cannot reach it."""


class Exhausted(Unevaluable):
    """The budget of work or time is spent."""
