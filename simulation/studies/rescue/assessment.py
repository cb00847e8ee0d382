"""What would save each bank that misses the aim, and what would break each that meets it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....model.arrays import Real, least_where
from ...api import run
from ...config import Config
from ...config.arguments import without_fired_events
from ...errors import InputError, require_known
from ...results.record import Record
from ...views.narrative.events import cancelled_outflows
from .search import Answer, confirmed_search
from .trials import POLICIES, SHOCKS, Question, Trials, meets, place_of_event, with_event

OTHER_SEEDS = 10
_BANKS_EFFORT = 3_000
"""The banks that are searched unasked, times the effort of a trial."""
_RANKING_TRIALS = 12
"""The runs of the whole system that pick its most fragile banks."""
_END = ["withdrawals", "paid", "stage", "solvent", "remarked", "equity"]

Data = dict[str, Any]


class Assessment:
    """Each answer is for acting at step 0, on one bank, with the others left to themselves."""

    def __init__(self, config: Config, aim: str) -> None:
        config = without_fired_events(config)
        self.config, self.aim = config, aim
        self.trials = Trials(config, aim)
        self.unaided = run(config)
        if not self.unaided.converged:
            raise InputError(
                f"{config.rulebook.source}: run.max_steps: the run has not stopped after "
                f"{config.run.max_steps:,} steps, so who needs saving is not known. Raise it."
            )
        self.solve = self.unaided.check != "mismatch"
        """False if a rule claims to follow theory, and is seen not to."""
        self._safe = self._meets(self.unaided)
        self._names = np.array([bank.name for bank in config.banks], object)

    def summary(self, names: Sequence[str] | None) -> Data:
        """What `bankrun rescue --json` prints, for these banks or for a shortlist."""
        rates = all(market.duration is not None for market in self.config.curves.values())
        shocks = [kind for kind in SHOCKS if rates or kind != "rate_shock"]
        chosen = self._shortlist(shocks[-1]) if names is None else self._places(names)
        questions = [
            Question(kind, bank)
            for bank in chosen
            for kind in (shocks if self._safe[bank] else POLICIES)
        ]
        found = confirmed_search(self.trials, questions, solve=self.solve)
        answers: dict[int, dict[Question, Answer]] = {bank: {} for bank in chosen}
        for question, answer in zip(questions, found, strict=True):
            answers[question.bank][question] = answer
        listed = range(len(self._names)) if names is None else sorted(chosen)
        ends = _ends(self.unaided)
        return {
            "name": self.config.name,
            "unit": self.config.unit,
            "aim": self.aim,
            "start": self.config.run.start,
            "has_outflows": any(event.kind == "outflow" for event in self.config.events),
            "seed": self.config.seed if _is_random(self.config) else None,
            "rules": sorted(
                {r.name for _, as_, r in self.config.named_code() if as_ != "function"}
            ),
            "banks": [self._bank(i, ends[i], answers.get(i, {})) for i in listed],
            "not_searched": np.delete(self._names, chosen).tolist(),
        }

    def _shortlist(self, shock: str) -> list[int]:
        """Those that miss the aim, the greatest sellers first, and then the most fragile others."""
        most, final = max(int(_BANKS_EFFORT / self.trials.effort), 1), self.unaided.final
        room, breaks_at = most - sum(~self._safe), np.zeros(len(final))
        if 0 < room < sum(self._safe):
            breaks_at = self._breaking_points(shock, room)
        return np.lexsort((-final.liabilities, -final.sold, breaks_at, self._safe))[:most].tolist()

    def _breaking_points(self, shock: str, count: int) -> np.ndarray:
        """The least shock that was seen to break each sound bank, on the way to breaking `count`.

        A shock to the markets hits every bank, so one run tries it on them all.
        """
        largest, seen = self.trials.largest(Question(shock, 0)), np.where(self._safe, np.inf, 0)

        def breaks_enough(root: Real) -> bool:
            size = largest * float(root) ** 4  # finest among small shocks
            broken = self._safe & self.trials.broken_by(shock, size, solve=self.solve)
            seen[broken] = np.minimum(seen[broken], size)
            return broken.sum() >= count

        least_where(breaks_enough, 0.0, 1.0, _RANKING_TRIALS)
        return seen

    def _places(self, names: Sequence[str]) -> list[int]:
        places = {name: place for place, name in enumerate(self._names)}
        for name in names:
            require_known("--bank", "bank", name, places)
        return [places[name] for name in dict.fromkeys(names)]

    def _bank(self, bank: int, end: Data, answers: dict[Question, Answer]) -> Data:
        found = {"name": self._names[bank], "meets_aim": bool(self._safe[bank]), "unaided": end}
        sizes = {question.kind: answer.size for question, answer in answers.items()}
        if self._safe[bank]:
            found |= dict.fromkeys(POLICIES, 0.0) | {"headroom": sizes or None}
        elif answers:
            found |= sizes | {"rescues": {q.kind: self._rescue(q, a) for q, a in answers.items()}}
        doubted = [q.kind for q, answer in answers.items() if answer.size and not answer.confirmed]
        return found | {"unconfirmed": doubted}

    def _rescue(self, question: Question, answer: Answer) -> Data:
        """The whole run with the least rescue or, if there is none, with the greatest."""
        size = self.trials.largest(question) if answer.size is None else answer.size
        result = run(with_event(self.config, question, size))
        place = place_of_event(self.config, question.step, self._names[question.bank])
        [event] = (e for e in result.summary["events"] if e["index"] == place)
        end = _ends(result)[question.bank]
        found = {"size": size, "outlay": event["outlay"], "exposure": event["exposure"]}
        found |= {"end": end, "check": result.check}
        if answer.size is None:
            return found
        safe, others = self._meets(result), self._names != self._names[question.bank]
        return found | {
            "also_saves": self._names[others & safe & ~self._safe].tolist(),
            "also_sinks": self._names[others & ~safe & self._safe].tolist(),
            "notes": cancelled_outflows(result) if question.kind == "guarantee" else [],
            "too_much": answer.too_much,
            "other_seeds": self._with_other_seeds(question, size),
        }

    def _with_other_seeds(self, question: Question, size: float) -> Data | None:
        if not _is_random(self.config):
            return None
        seeds = [(self.config.seed + 1 + other) % 2**64 for other in range(OTHER_SEEDS)]
        works = [self.trials.suffice([(question, size)], solve=self.solve, seed=s) for s in seeds]
        return {"tried": len(seeds), "works": int(np.sum(works))}

    def _meets(self, record: Record) -> np.ndarray:
        final = record.final
        return meets(self.aim, *(final[key].to_numpy() for key in ("stage", "solvent", "remarked")))


def _ends(record: Record) -> list[Any]:
    return record.final.loc[:, _END].to_dict("records")


def _is_random(config: Config) -> bool:
    """Whether another seed could give another run."""

    def drawn(values: object) -> bool:
        return not (values is None or isinstance(values, list))

    return config.has_rules or any(
        drawn(people.thresholds)
        or 0 < people.awake < 1
        or (people.network and people.network.kind != "edge_list")
        or (drawn(people.sizes) and (people.thresholds or people.network))
        for people in (bank.depositors for bank in config.banks)
    )
