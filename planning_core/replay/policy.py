"""A standing rule for choosing each cycle's plan, written as on the command line."""

from dataclasses import dataclass
from typing import cast

from planning_core.plant import InputError, Plant
from planning_core.plant.numbers import read_number
from planning_core.schedule.instability import MEASURES, Measure
from planning_core.tables.sheet import cell_text
from planning_core.text import count

GRAMMAR = "cheapest, frozen:periods=3, mrp:periods=2, orders:lambda=40, change:epsilon=0.01 or smooth:best"


@dataclass(frozen=True)
class Policy:
    measure: Measure = "change"
    price: float | None = None
    epsilon: float | None = None
    best: bool = False  # the suggested plan of each cycle's curve
    frozen: int = 0
    as_printed: bool = False  # ties are left as the solver finds them
    mrp: bool = False  # each item by its lot rule, and then overloads moved

    @classmethod
    def parse(cls, text: str) -> "Policy":
        def refuse(cause: str) -> InputError:
            return InputError.at(f"policy {text}", f"{cause}; write for example {GRAMMAR}")

        name, _, rest = (part.strip() for part in text.lower().partition(":"))
        if name not in ("cheapest", "frozen", "mrp", *MEASURES):
            raise refuse(f"'{name}' is not cheapest, frozen, mrp or one of the measures {', '.join(MEASURES)}")
        allowed = {"cheapest": (), "frozen": ("periods",), "mrp": ("periods",)}.get(
            name, ("periods", "lambda", "epsilon")
        )
        values: dict[str, float] = {}
        for key, _, value in (part.strip().partition("=") for part in rest.split(",") if part.strip()):
            if key == "best" and name in MEASURES and not value:
                values[key] = 1
            elif key not in allowed or key in values:
                raise refuse(f"'{key}' has no place here")
            else:
                try:
                    values[key] = read_number(value)
                except ValueError as error:
                    raise refuse(f"{key}: {error}") from None
        if min(values.values(), default=0) < 0 or values.get("periods", 0) % 1:
            raise refuse("values must be 0 or more, and periods whole")
        if name == "frozen" and not values:
            raise refuse("it needs its number of periods")
        if name in MEASURES and len(values.keys() - {"periods"}) != 1:
            raise refuse("a measure needs exactly one of lambda, epsilon and best")
        measure = name if name in MEASURES else "change"
        return cls(
            measure,
            values.get("lambda"),
            values.get("epsilon"),
            "best" in values,
            int(values.get("periods", 0)),
            mrp=name == "mrp",
        )

    @classmethod
    def default_of(cls, plant: Plant) -> "Policy":
        """Returns the policy in the plant's settings."""
        measure, price, epsilon = plant.default_choice
        measure = measure if (price, epsilon) != (None, None) else "change"  # the cheapest plan has no measure
        return cls(cast(Measure, measure), price, epsilon, frozen=plant.frozen_periods)

    def as_settings(self) -> dict[str, str]:
        values = (self.measure, self.price, self.epsilon, self.frozen)
        return dict(zip(("measure", "lambda", "epsilon", "frozen_periods"), map(cell_text, values), strict=True))

    @property
    def trades(self) -> bool:
        return self.best or self.price is not None or self.epsilon is not None

    def __str__(self) -> str:
        values = {"lambda": self.price, "epsilon": self.epsilon, "periods": self.frozen or None}
        parts = ["best"] if self.best else []
        parts += [f"{name}={value:.10g}" for name, value in values.items() if value is not None]
        if self.mrp:
            return ":".join(["mrp", *parts])
        return f"{self.measure if self.trades else 'frozen'}:{','.join(parts)}" if parts else "cheapest"

    @property
    def label(self) -> str:
        fence = count(self.frozen, "period") + " frozen"
        if self.mrp:
            return f"MRP, {fence}" if self.frozen else "MRP"
        if not self.trades:
            return fence if self.frozen else "Cheapest"
        how = f"λ = {self.price:,.10g}" if self.price is not None else f"ε = {100 * (self.epsilon or 0):.10g}%"
        text = "best trade-off" if self.best else how
        if self.measure == "orders" and self.price is not None:
            text = f"{text} per order"
        elif self.measure != "change":
            text = f"{self.measure}, {text}"
        if self.frozen:
            text = f"{text}, {fence}"
        return text[0].upper() + text[1:] if text[0].isascii() else text
