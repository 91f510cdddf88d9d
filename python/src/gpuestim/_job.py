"""A fit as the engine is asked for it. A result keeps its job, since figures and some intervals need it run again."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ._columns import Columns, Source
from ._errors import InputError, Notice, warn
from ._frames import Doubles, Frame, Json
from ._moments import UserMoments
from ._progress import ProgressLine
from ._worker import Worker


def columns_for(worker: Worker, statement: Json, source: Source) -> Columns:
    """Those of the data's columns that a method, a model and its options use."""
    answer = worker.ask({**statement, "type": "columns", "names": source.names})
    return source.select(answer.header["columns"])


@dataclass(frozen=True)
class Job:
    """The statement holds the method, the model and the options, as docs/worker.md has them."""

    statement: Json
    columns: Columns
    function: UserMoments | None
    shows_progress: bool | None

    def with_options(self, **options: object) -> Job:
        return replace(self, statement={**self.statement, "options": {**self.statement["options"], **options}})

    def run(self, worker: Worker, figures: bool = False) -> Frame:
        line = ProgressLine(self.shows_progress)

        def listen(frame: Frame) -> Doubles | None:
            if frame.header["type"] == "evaluate":
                return self._evaluate(frame)
            if frame.header["type"] == "progress":
                line.show(frame.header["text"])
            if frame.header["type"] == "notice":
                line.clear()
                warn(Notice(frame.header["message"], frame.header["code"]))
            return None

        request = {**self.statement, **self.columns.fields, "type": "fit", "figures": figures}
        try:
            return worker.ask(request, self.columns.buffers, listen)
        finally:
            line.clear()

    def _evaluate(self, question: Frame) -> Doubles:
        if self.function is None:
            message = "This needs the moment function, which a pickled result does not keep. Fit the model again."
            raise InputError(message, "not_applicable")
        return self.function.evaluate(question, self.columns.fields["rows"])
