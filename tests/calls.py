"""Builders of an action's example: a function of the market that gives who enters it, and with what."""


def after(step, by, **values):
    """One that needs something done first."""

    def prepare(market):
        step(market)
        return by, values

    return prepare


def on(key, make, by, **values):
    """One that names a row, which is made first."""
    return lambda market: (by, {key: make(market).pk, **values})


def once(step, examples):
    """All of these, after the same first step."""

    def prepared(example):
        return lambda market: example(step(market)) if callable(example) else step(market) and example

    return {name: prepared(example) for name, example in examples.items()}
