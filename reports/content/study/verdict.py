"""Who is best, who cannot be told from the best, and on which cases."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile

import pandas as pd

from chaincast.reports.content.records import Record, sorted_by
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.significance import chance, is_found
from chaincast.reports.names import naive_rule
from chaincast.reports.wording import capitalised, counted, in_words, number, percent, rule_name, span

_SIZE_OF_THE_SET = 0.1
_ROUNDING = 1e-6  # by which a naive rule that is named as a model may differ from itself


@dataclass(frozen=True)
class Verdict:
    """The forecasters by their standing under one rule at one horizon. Those in `partial` lack some `cases`."""

    cases: int
    best: list[str]
    level: list[str]
    behind: list[str]
    untested: list[str]
    partial: list[str]
    erratic: list[str]  # level, though with a worse mean than one that is behind

    @classmethod
    def of(cls, study: SeriesResults, horizon: int, rule: str) -> "Verdict | None":
        """The verdict under a rule at a horizon, or None if nobody has a rank."""
        standings = study.records("standings", horizon=horizon, rule=rule)
        ranked = [row for row in sorted_by(standings, "rank") if pd.notna(row.rank)]
        if not ranked:
            return None
        best = [row.model for row in ranked if row.rank == 1]
        told_apart = {row.model: _is_behind(study, horizon, rule, row.model, best[0]) for row in ranked[len(best) :]}
        from_first_behind = dropwhile(lambda label: not told_apart[label], told_apart)
        return cls(
            cases=ranked[0].cases,
            best=best,
            level=[label for label, apart in told_apart.items() if apart is False],
            behind=[label for label, apart in told_apart.items() if apart],
            untested=[label for label, apart in told_apart.items() if apart is None],
            partial=[row.model for row in standings if row.cases < ranked[0].cases],
            erratic=[label for label in from_first_behind if told_apart[label] is False],
        )

    @property
    def others(self) -> list[str]:
        return [*self.level, *self.behind, *self.untested]

    def word(self, label: str) -> str:
        words = {"best": self.best, "may be best": self.level, "behind": self.behind, "fewer cases": self.partial}
        return next((word for word, labels in words.items() if label in labels), "too few cases")


def _is_behind(study: SeriesResults, horizon: int, rule: str, label: str, best: str) -> bool | None:
    """Whether a forecaster is behind the best, by the confidence set or else their own test. None if that is open."""
    if row := study.record("confidence_set", horizon=horizon, rule=rule, model=label):
        return is_found(row.p_value, row, _SIZE_OF_THE_SET)
    test = head_to_head(study, horizon, rule, label, best)
    return None if test is None else is_found(test.p_value, test)


def head_to_head(study: SeriesResults, horizon: int, rule: str, label: str, other: str) -> Record | None:
    """The row of `comparison.csv` that tests two forecasters against each other. Either may be its `baseline`."""
    tests = study.records("comparison", horizon=horizon, rule=rule)
    return next((test for test in tests if {test.model, test.baseline} == {label, other}), None)


def sentences(study: SeriesResults, horizon: int) -> Iterator[str]:
    """The verdict in words. It is by the CRPS, which one outlier cannot sway as it can the LogS."""
    verdict = Verdict.of(study, horizon, "crps")
    if verdict is None:
        yield f"{capitalised(study.ahead(horizon))}, the forecasters have no scored case in common."
        return
    if verdict.others or len(verdict.best) > 1:
        cases = counted(verdict.cases, "forecast") + _made(study, horizon, verdict.best[0], verdict.cases)
        best = f"{study.names(verdict.best)} forecast {study.title} {'equally and ' * (len(verdict.best) > 1)}best"
        said = f"{capitalised(study.ahead(horizon))}, {best}, over {cases}.", _naive_lead(study, horizon, verdict)
        yield " ".join(filter(None, [*said, _others(study, verdict)]))
    for label in verdict.partial:
        yield _on_fewer_cases(study, horizon, label, verdict)


def _naive_lead(study: SeriesResults, horizon: int, verdict: Verdict) -> str:
    """A sentence on a naive rule that did better than the best forecaster on the same cases, if one did."""
    ranked = {*verdict.best, *verdict.others}
    (best,) = study.records("standings", horizon=horizon, rule="crps", model=verdict.best[0])
    for row in study.records("skill", horizon=horizon, cases=verdict.cases):
        if row.model in ranked and best.mean > row.benchmark_crps * (1 + _ROUNDING):
            gap = in_words(percent(1 - row.benchmark_crps / best.mean))
            return f"But a naive rule did better still: the CRPS of {naive_rule(row.benchmark)} is {gap} lower."
    return ""


def second_opinion(study: SeriesResults, horizon: int) -> Iterator[str]:
    verdict = Verdict.of(study, horizon, "logs")
    if verdict is not None and verdict.others:
        verb = "is" if len(verdict.best) == 1 else "are"
        yield (
            f"By the {rule_name('logs')}, which punishes a surprise much harder, {study.names(verdict.best)} {verb} "
            f"best {study.ahead(horizon)}. {_others(study, verdict)}"
        )


def _others(study: SeriesResults, verdict: Verdict) -> str:
    said = []
    if close := [label for label in verdict.level if label not in verdict.erratic]:
        said.append(f"{capitalised(study.names(close))} cannot be told from the best: the gap could be chance.")
    if verdict.behind:
        verb = "is" if len(verdict.behind) == 1 else "are"
        said.append(f"{capitalised(study.names(verdict.behind))} {verb} behind by more than chance.")
    if verdict.erratic:
        said.append(
            f"{capitalised(study.names(verdict.erratic))} did worse still, but too erratically to be ruled out."
        )
    if verdict.untested:
        said.append(f"There are too few cases to tell whether the lead over {study.names(verdict.untested)} is real.")
    return " ".join(said)


def _made(study: SeriesResults, horizon: int, label: str, cases: int, opening: str = "") -> str:
    """A clause on when a forecaster's cases were made, if the folder says so of just these."""
    if row := study.record("cases", horizon=horizon, model=label, cases=cases):
        return f"{opening} made {'in' if cases == 1 else 'from'} {span([row.first_origin, row.last_origin])}"
    return ""


def _on_fewer_cases(study: SeriesResults, horizon: int, label: str, verdict: Verdict) -> str:
    """Sentences that set a forecaster with fewer cases against the best, on the cases that both have."""
    best, name = verdict.best[0], study.name(label)
    test = head_to_head(study, horizon, "crps", label, best)
    if test is None or not math.isfinite(test.mean_difference):
        return f"{capitalised(name)} has too few scored cases to be set against {study.name(best)}."
    gap = test.mean_difference if test.model == label else -test.mean_difference
    if gap == 0:
        how = f"as well as {study.name(best)}"
    else:
        better, lower = ("better", "lower") if gap < 0 else ("worse", "higher")
        how = f"{better} than {study.name(best)}, with a CRPS that is {number(abs(gap), digits=2)} {lower}"
    return (
        f"{capitalised(name)} has {test.cases} of the {verdict.cases} forecasts {study.ahead(horizon)}"
        f"{_made(study, horizon, label, test.cases, opening=',')}, and so no rank. On those it forecast "
        f"{study.title} {how}. {chance(test.p_value, test)}"
    )
