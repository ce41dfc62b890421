"""The command line. Each command is its Python function, with a flag for each argument."""

import inspect
import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import chaincast
from chaincast import flags
from chaincast.api import publishing, reading, scoring, simulation, studies
from chaincast.api.reading import Reading
from chaincast.errors import ChaincastError, printable, system_failures
from chaincast.process import as_command

FLAGS = reading.FLAGS | studies.FLAGS | scoring.FLAGS | simulation.FLAGS | flags.FLAGS
SOME_FAILED, MISTAKE = 1, 2


class _PlainHelp:
    """Lists `--help` as the other switches are, without the `<bool>` that newer releases of typer put beside it."""

    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)  # type: ignore[misc]
        option.metavar = " "
        return option


class _Command(_PlainHelp, TyperCommand): ...


class _Group(_PlainHelp, TyperGroup): ...


application = typer.Typer(
    cls=_Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_SETTINGS: dict[str, list[str]] = {}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"chaincast {chaincast.__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", metavar=" ", callback=_print_version, help="Show the version.")


@application.callback(epilog="Example: chaincast study --data uk-gdp")
def _root(version: Annotated[bool, _VERSION] = False) -> None:
    """Bayesian density forecasts in real time, scored from MCMC output.

    Five flags do most jobs in study and forecast: --data, --model, --horizons, --quick and --out.
    """


def _command(
    function: Callable[..., Any], example: str, argument: tuple[str, Any, Any] | None = None, extra: Iterable[str] = ()
) -> Callable[[Callable[..., None]], None]:
    """Register a command with the flags of a public function. The first of those may be a positional `argument`.

    Only what the user typed or configured is passed on, so the function's own defaults are the only ones.
    """
    declared = inspect.signature(function).parameters
    defaults = {name: each.default for name, each in list(declared.items())[bool(argument) :] if name != "reading"}
    defaults |= dict.fromkeys([*(Reading.__annotations__ if "reading" in declared else ()), *extra])
    essential = flags.ESSENTIAL if set(flags.ESSENTIAL) <= set(defaults) else ()
    names = [name for name in dict.fromkeys([*essential, *FLAGS]) if name in defaults]
    options = [_parameter(name, FLAGS[name].kind, _option(name, defaults[name], name in essential)) for name in names]

    def register(action: Callable[..., None]) -> None:
        name = action.__name__.lstrip("_")
        _SETTINGS[name] = [*defaults, *(argument or ())[:1]]

        def command(**typed: Any) -> None:
            given = {key: value for key, value in typed.items() if value is not None and value != []}
            settings = _configured(given.pop("config", None), name) | given
            with publishing.preparing_to_draw(settings.get("workers")) if "out" in declared else nullcontext():
                action(**settings)

        config = [_parameter("config", str, _option("config", None))] if options else []
        positional = [_parameter(*argument)] if argument else []
        setattr(command, "__signature__", inspect.Signature([*positional, *options, *config]))  # noqa: B010
        summary = (inspect.getdoc(function) or "").partition("\n")[0]
        application.command(name, cls=_Command, help=summary, epilog=f"Example: chaincast {name} {example}")(command)

    return register


def _parameter(name: str, kind: Any, declaration: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, declaration]
    )


def _option(name: str, default: Any, is_essential: bool = False) -> Any:
    flag, spelt = FLAGS[name], f"--{name.replace('_', '-')}"
    if isinstance(default, tuple):
        default = ",".join(map(str, default))
    has_default = default is not None and default is not False and default != ""
    text = f"{flag.help} By default {default}." if has_default else flag.help
    panel = flags.START_HERE if is_essential else flag.panel
    return typer.Option(spelt, metavar=flag.metavar, help=text, show_default=False, rich_help_panel=panel)


def _configured(path: str | None, command: str) -> dict[str, Any]:
    if path is None:
        return {}
    from chaincast.config import read_config

    return read_config(path, command, _SETTINGS)


def _argument(name: str, kind: Any, metavar: str, text: str) -> tuple[str, Any, Any]:
    return name, kind, typer.Argument(metavar=metavar, help=text, show_default=False)


@_command(chaincast.study, "--data uk-gdp --model ms-ar --model ar --out results/my-study")
def _study(**settings: Any) -> None:
    _present(chaincast.study(**settings))


@_command(chaincast.forecast, "--data uk-gdp --horizons 1,2,3,4")
def _forecast(**settings: Any) -> None:
    _present(chaincast.forecast(**settings))


@_command(
    chaincast.load, "uk-gdp", _argument("data", str, "[NAME|FILE|URL]", "Without it, list the datasets."), ["csv"]
)
def _data(data: Any = None, csv: bool = False, **settings: Any) -> None:
    from chaincast import terminal
    from chaincast.data import NAMED_DATASETS

    if data is None:
        providers = {"philfed:NAME": "any real-time workbook of the Philadelphia Fed", "fred:ID": "any series on FRED"}
        terminal.show_facts({**NAMED_DATASETS, **providers}.items())
        return
    dataset = chaincast.load(data[0] if isinstance(data, list) and len(data) == 1 else data, **settings)
    for notice in dataset.notices:
        terminal.say(notice)
    if csv:
        terminal.say(f"Transform {dataset.transform}. {dataset.transform_reason}")
        dataset.to_frame().to_csv(sys.stdout, index=False, lineterminator="\n")
    else:
        terminal.show_facts(dataset.describe())


@_command(
    chaincast.score,
    "draws.csv --outcomes outcomes.csv",
    _argument("files", list[str], "[DRAWS_FILE]...", "CSV, CmdStan CSV, .npy, .npz or netCDF; one for each chain."),
)
def _score(files: Any = None, **settings: Any) -> None:
    _present(chaincast.score(files, **settings))


@_command(chaincast.simulate, "--alpha 0.1,0.5,0.9 --n 12,20 --replicates 20")
def _simulate(**settings: Any) -> None:
    _present(chaincast.simulate(**settings))


@_command(chaincast.report, "results/my-study", _argument("folder", str, "DIR", "A results folder."))
def _report(folder: str | None = None, **settings: Any) -> None:
    if folder is None:
        raise ChaincastError("name the results folder: chaincast report DIR.")
    print(printable(f"Report: {chaincast.report(folder, **settings).report}"))


def _present(results: Any) -> None:
    from chaincast import terminal

    terminal.show_page(results._front_page)
    print(printable(f"Report: {results.report}"))
    if len(results.failures):
        raise typer.Exit(SOME_FAILED)


def run(words: list[str] | None = None) -> None:
    """Run one command line, by default this process's. It ends by raising `SystemExit` with the status."""
    try:
        with system_failures():
            try:
                application(words, prog_name="chaincast")
            finally:
                sys.stdout.flush()
    except ChaincastError as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(MISTAKE)


def main() -> None:
    """The entry point of scripts that were installed with version 0.1."""
    with as_command():
        run()
