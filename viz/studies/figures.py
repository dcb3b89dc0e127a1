"""How a study's pictures choose and name a key figure."""

from __future__ import annotations

from twin.domain.errors import InputError, suggest
from twin.experiments.study import Study, titled
from twin.results.figures import meaning
from viz import words


def chosen_figure(study: Study, figure: str | None, among: list[str] | None = None) -> str:
    """The study's first, unless another is named."""
    known = among or list(dict.fromkeys(study.means["figure"]))
    if figure is not None and figure not in known:
        raise InputError(f'This picture of the study has no figure "{figure}". {suggest(figure, known)}')
    return figure or study.figures[0]


def axis_title(study: Study, figure: str, of_difference: bool = False) -> str:
    return words.label(titled(figure, study.scenario, of_difference), 48)


def no_values(figure: str) -> str:
    return f"{meaning(figure).label} has no value in these runs."
