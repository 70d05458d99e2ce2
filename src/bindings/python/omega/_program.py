"""Compiled rules, and the ways to run them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from io import StringIO
from typing import TYPE_CHECKING, Any, Literal, TextIO, overload

from omega import _native
from omega._errors import Diagnostic, Error, warn
from omega._options import AnyPath, BatchOptions, CompileOptions, Param, Paths, RunOptions, checked, spelt
from omega._results import Count, Outcome, Result, Rule, Step
from omega._sources import Source, Stored, Writable, opened, streamed, target

if TYPE_CHECKING:
    from typing_extensions import Unpack

Params = Mapping[str, Param] | None


class Program:
    """Compiled rules. One program serves any number of threads, and can be pickled."""

    _compiled: _native.Compiled

    def __init__(self, text: str, **options: Unpack[CompileOptions]) -> None:
        """Compile the text of a rule file, or raise `Error`.

        `namespaces` binds prefixes, and `default_namespace` is where names without one match. With
        `read_files=False`, `import` reaches only the standard library, and `doc()` and its like nothing.
        `thorough=True` looks for faults as long as `omega check` does, and `deny_warnings=True` makes
        `warnings` errors. `xpath1`, `limits` and `entities` are as the command's options.
        """
        self._compiled = _native.Compiled.compile(text, checked(options, CompileOptions))

    @staticmethod
    def load(file_or_module: AnyPath, **options: Unpack[CompileOptions]) -> Program:
        """Compile a rule file or, if there is none, the standard library's module of that name."""
        return _wrap(_native.Compiled.load(file_or_module, checked(options, CompileOptions)))

    def then(self, following: Program) -> Program:
        """A program that runs this one and then the other, with no XML written between them."""
        return _wrap(self._compiled.then(following._compiled))

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """Its rules, those of its imports included."""
        return tuple(Rule(*fields) for fields in self._compiled.rules())

    @cached_property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """The warnings about its rules."""
        return self._compiled.warnings()

    def explain(self) -> str:
        """Each rule after each pass of the compiler, for people to read."""
        return self._compiled.explain()

    @overload
    def run(self, document: str | StringIO, /, **params: Param) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def run(self, document: bytes | bytearray | Stored, /, **params: Param) -> bytes: ...
    def run(self, document: Source, /, **params: Param) -> str | bytes:
        """Rewrite or convert a document, or raise `Error`. Each warning is issued as an `OmegaWarning`.

        Text gives text. Bytes, a path and a file give bytes, which for XML are in the document's encoding.
        """
        settings = {"params": spelt(params)} if params else {}
        output, warnings = self._compiled.run(opened(document, settings), settings)
        if warnings:
            warn(warnings)
        return output

    @overload
    def rewrite(  # type: ignore[overload-overlap]
        self, document: str | StringIO, params: Params = None, **options: Unpack[RunOptions]
    ) -> Result[str]: ...
    @overload
    def rewrite(
        self, document: bytes | bytearray | Stored, params: Params = None, **options: Unpack[RunOptions]
    ) -> Result[bytes]: ...
    @overload
    def rewrite(
        self,
        document: Source,
        params: Params = None,
        *,
        output: AnyPath | Writable | TextIO,
        **options: Unpack[RunOptions],
    ) -> Result[None]: ...
    def rewrite(
        self,
        document: Source,
        params: Params = None,
        *,
        output: AnyPath | Writable | TextIO | None = None,
        **options: Unpack[RunOptions],
    ) -> Result[Any]:
        """Like `run`, with options, and with the counts, the warnings and the further files in its result.

        With `output`, a path or a file object, the document goes there, and nothing is written unless the
        run succeeds. It may then be larger than memory, if the rules work record by record.

        `name` is what messages call a document in memory; `path` also tells the rules where it lies.
        `require_match`, `deny_warnings`, `layout`, `encoding`, `entities`, `allow_read`, `limits`, `trace`
        and `threads` are as the command's options.
        """
        settings = checked(options, RunOptions) | {"params": spelt(params)}
        if output is None:
            content, report = self._compiled.rewrite(opened(document, settings), settings)
        else:
            source = streamed(document, settings, is_written=True)
            content, report = None, self._compiled.pipe(source, target(output), settings)
        changed, counts, warnings, files, trace = report
        by_rule = tuple(Count(rule, *count) for rule, count in zip(self.rules, counts, strict=True))
        steps = tuple(Step(self.rules[rule], line, tuple(edits)) for rule, line, edits in trace)
        return Result(content, changed, by_rule, warnings, dict(files), steps)

    def lint(
        self, document: Source, params: Params = None, **options: Unpack[RunOptions]
    ) -> list[Diagnostic]:
        """Run the rules as checks on a document, or on those of a folder or archive, and give the findings.

        Each `warn` and `fail` is one, and so is each place that a rule would change. Omega's own warnings
        are issued as `OmegaWarning`s. The options are those of `rewrite`.
        """
        settings = checked(options, RunOptions) | {"params": spelt(params)}
        findings, warnings = self._compiled.lint(opened(document, settings), settings)
        warn(warnings)
        return list(findings)

    def rewrite_files(
        self,
        paths: Paths,
        params: Params = None,
        *,
        in_place: bool = False,
        out_dir: AnyPath | None = None,
        merge_into: AnyPath | None = None,
        dry_run: bool = False,
        extension: str | None = None,
        require_match: bool | Literal["any"] = False,
        threads: int | None = None,
        errors: Literal["raise", "report"] = "raise",
        **options: Unpack[BatchOptions],
    ) -> list[Outcome]:
        """Rewrite files, archives and folders as the command does, and tell what became of each document.

        Choose one of `in_place`, `out_dir` (which also takes the further files), `merge_into` (one run on
        one document made of all) and `dry_run` (which gives diffs). A document that fails is not written,
        and does not stop the others. At the end `Error` is raised with all failures, unless
        `errors="report"` leaves them in the outcomes. `glob` and `no_ignore` are as for `find`, and the
        other options as for `rewrite`.
        """
        if [bool(in_place), out_dir is not None, merge_into is not None, bool(dry_run)].count(True) != 1:
            raise TypeError("choose one of in_place=True, out_dir=FOLDER, merge_into=FILE and dry_run=True")
        if errors not in ("raise", "report"):
            raise ValueError(f"errors must be 'raise' or 'report', not {errors!r}")
        settings = checked(options, BatchOptions) | {"params": spelt(params)}
        settings["require_match"] = require_match and require_match != "any"
        plan = {
            "in_place": bool(in_place),
            "out_dir": out_dir,
            "merge_into": merge_into,
            "extension": extension,
            "require_any_match": require_match == "any",
            "require_documents": bool(require_match or options.get("deny_warnings")),
            "threads": threads,
        }
        fields, messages = self._compiled.rewrite_files(paths, plan, settings)
        outcomes = [Outcome(*each) for each in fields]
        warn(message for message in messages if not message.is_error)
        failures = [message for message in messages if message.is_error]
        if errors == "raise":
            failures += [one for outcome in outcomes if outcome.error for one in outcome.error.diagnostics]
        if failures:
            raise Error(tuple(sorted(failures, key=lambda failure: not failure.is_error)))
        return outcomes

    def __reduce__(self) -> tuple[Callable[[bytes], Program], tuple[bytes]]:
        return _restore, (self._compiled.save(),)


def _wrap(compiled: _native.Compiled) -> Program:
    program = Program.__new__(Program)
    program._compiled = compiled
    return program


def _restore(saved: bytes) -> Program:
    return _wrap(_native.Compiled.restore(saved))
