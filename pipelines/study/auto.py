"""`auto` is a pool of hidden models. This decides which of them count at an origin, and makes their notes its own."""

from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.settings.models import ModelSpec

# The kinds of note after which a member is done without, if there is another.
_DISQUALIFYING = "failed", "skipped", "seasons", "shift"
_ALONE = "it rests on {} alone, and leaves out its other member, {}: {}"


def settled(
    models: Sequence[ModelSpec], fits: Collection[FitTask], notes: Sequence[Note]
) -> tuple[set[FitTask], list[Note]]:
    """The successful `fits` that count, and the notes, with each member's reworded as its `auto`'s."""
    members = {model.label: model for model in models if model.member_of}
    doubted = {(note.model, note.origin) for note in notes if note.kind in _DISQUALIFYING}
    sound: dict[tuple[str, pd.Period], str] = {
        (fit.model.member_of, fit.origin.period): fit.model.name
        for fit in fits
        if fit.model.member_of and (fit.model.label, fit.origin.period) not in doubted
    }
    told = []
    for note in notes:
        if member := members.get(note.model):
            other = note.kind in _DISQUALIFYING and sound.get((member.member_of, note.origin))
            if other:
                note = note._replace(kind="member", detail=_ALONE.format(other, member.name, note.detail))
            else:
                note = note._replace(detail=f"for its member {member.name}, {note.detail}")
            note = note._replace(model=member.member_of)
        told.append(note)
    counted = {
        fit
        for fit in fits
        if (fit.model.label, fit.origin.period) not in doubted or (fit.model.member_of, fit.origin.period) not in sound
    }
    return counted, told


def needed(models: Iterable[ModelSpec], has_predictors: bool) -> list[ModelSpec]:
    """The models to fit. Where `auto` has predictors, it does without the member that cannot see them."""
    return [
        model
        for model in models
        if not model.member_of or model.supports("predictor") or not has_predictors or model.predictors == ()
    ]
