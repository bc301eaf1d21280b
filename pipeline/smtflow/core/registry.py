"""The one way in which aligners, rule features, rerankers, metrics and filters get their names.

Each kind has a `Registry`, beside its settings. A row names its implementation as `module:name`, which is imported only
when it is used. A user's plugin is a plain function, and the kind's adapter makes it into such an implementation.

Code is loaded only from files that the user names and from installed packages, never because a stored file says so.
"""

import contextlib
import functools
import hashlib
import math
import numbers
import pkgutil
import sys
import traceback
import types
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import open_raw

ENTRY_POINTS = "smtflow.plugins"


class Plugin(NamedTuple):
    """A user's function, as the decorators of `smtflow.plugin` register it."""

    kind: str
    name: str
    function: Callable[..., Any]
    file: Path
    line: int
    """Where it was registered."""
    depends: tuple[Path, ...] = ()
    """Other files that it reads."""
    lower_is_better: bool = False

    def error(self, problem: str) -> InputError:
        return InputError(f"the {self.kind} '{self.name}' {problem}", self.file, self.line)

    def running(self) -> contextlib.AbstractContextManager[None]:
        """Call the function in this, and an exception becomes one line with the plugin's own file and line."""
        return _blaming(self.file, f"the {self.kind} '{self.name}' failed", self.line)

    def results(self, count: int, each: str, *arguments: Any) -> list[Any]:
        """What the function returns or yields, which must be one result for `each` of `count` things."""
        with self.running():
            results = self.function(*arguments)
            if isinstance(results, Iterable) and not isinstance(results, str | Mapping):
                results = list(results)
        if not isinstance(results, list) or len(results) != count:
            given = f"{len(results):,} results" if isinstance(results, list) else repr(results)[:60]
            raise self.error(f"gave {given}, but must give one for each {each}, which is {count:,}")
        return results

    def number(self, value: Any, about: object) -> float:
        """A result that must be a number. An array or tensor with one element is one."""
        with contextlib.suppress(TypeError, ValueError, OverflowError, RuntimeError):
            is_number = isinstance(value, numbers.Number) or hasattr(value, "item")
            if is_number and math.isfinite(number := float(value)) and abs(number) < 1e30:
                return number
        raise self.error(f"gave {repr(value)[:60]} for {repr(about)[:100]}, but must give a finite number")


_plugins: dict[tuple[str, str], Plugin] = {}
_added_to_path: set[str] = set()
loaded_files: dict[Path, list[Plugin]] = {}
"""The files that `load_plugins` was last given, each with the plugins that it registered."""


def register(plugin: Plugin) -> None:
    """A file that is run again replaces its own plugins."""
    other = _plugins.get((plugin.kind, plugin.name))
    if other and (other.file != plugin.file or (plugin.file in loaded_files and other.line != plugin.line)):
        raise plugin.error(f"is also defined in {other.file}, line {other.line}; rename one")
    _plugins[plugin.kind, plugin.name] = plugin


def load_plugins(files: Iterable[Path]) -> None:
    """Run the user's files. Their plugins take the place of those of any files that were given before."""
    for plugin in (plugin for plugins in loaded_files.values() for plugin in plugins):
        _plugins.pop((plugin.kind, plugin.name), None)
    for folder in {str(file.parent) for file in loaded_files}:
        _forget_modules_in(folder)
    loaded_files.clear()
    for file in dict.fromkeys(path.resolve() for path in files):
        for key in [key for key, plugin in _plugins.items() if plugin.file == file]:  # the program has imported it too
            del _plugins[key]
        loaded_files[file], before = [], list(_plugins.values())
        try:
            _run_file(file)
        finally:
            loaded_files[file] = [new for new in _plugins.values() if not any(new is old for old in before)]
        if not loaded_files[file]:
            raise InputError('has no plugin; mark a function with a line such as @smtflow.plugin.metric("NAME")', file)


def _forget_modules_in(folder: str) -> None:
    """Those that plugins imported from beside them, since the next file's may have the same names."""
    if folder in _added_to_path:
        _added_to_path.remove(folder)
        sys.path[:] = [entry for entry in sys.path if entry != folder]
        for name, module in list(sys.modules.items()):
            file, top = Path(getattr(module, "__dict__", {}).get("__file__") or "-"), name.partition(".")[0]
            if top not in ("smtflow", "__main__") and Path(folder, top) in (file.with_suffix(""), *file.parents):
                del sys.modules[name]


def _run_file(file: Path) -> None:
    """Not by `import`, whose cache of compiled files misses an edit that is made within a second."""
    with open_raw(file) as opened:
        source = opened.read()
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # so that it can import the modules beside it
        _added_to_path.add(str(file.parent))
    name = f"smtflow_plugin_{hashlib.sha256(bytes(file)).hexdigest()[:10]}"
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = str(file)
    with _blaming(file, "cannot be loaded"), contextlib.redirect_stdout(sys.stderr):
        exec(compile(source, file, "exec"), vars(module))


@functools.cache
def _load_installed() -> None:
    from importlib import metadata

    for entry in metadata.entry_points(group=ENTRY_POINTS):
        with _blaming(Path(entry.value), f"the installed plugin '{entry.name}' cannot be loaded"):
            entry.load()


@contextlib.contextmanager
def _blaming(file: Path, problem: str, line: int | None = None) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, MemoryError) or (isinstance(error, InputError) and str(error).startswith(f"{file}, ")):
            raise
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename) == file]
        reason = str(error)
        if isinstance(error, SyntaxError) and error.filename == str(file):
            lines, reason = [error.lineno], error.msg
        cause = ": ".join(filter(None, [type(error).__name__, reason]))
        raise InputError(f"{problem} ({cause})", file, lines[-1] if lines else line) from error


class Implemented(Protocol):
    @property
    def implementation(self) -> str: ...


class Component(NamedTuple):
    """The row of a kind of which nothing else need be known."""

    implementation: str


AnyRow = TypeVar("AnyRow", bound=Implemented)


class Registry(Generic[AnyRow]):
    def __init__(self, kind: str, built_in: Mapping[str, AnyRow], for_plugins: AnyRow) -> None:
        """The implementation of `for_plugins` is the adapter, which takes a `Plugin`."""
        self.kind, self.built_in, self.for_plugins = kind, built_in, for_plugins

    def plugin(self, name: str) -> Plugin | None:
        """None for a built-in name."""
        if name not in self.built_in and (self.kind, name) not in _plugins:
            _load_installed()
        plugin = _plugins.get((self.kind, name))
        if plugin and name in self.built_in:
            raise plugin.error("has the name of a built-in one; rename it")
        if not plugin and name not in self.built_in:
            names = [*self.built_in, *(other for kind, other in _plugins if kind == self.kind)]
            remedy = "name its file under `plugins` or with --plugin FILE"
            raise UnknownName(f"there is no {self.kind} '{name}'; {suggest(name, names)} (if it is a plugin, {remedy})")
        return plugin

    def __getitem__(self, name: str) -> AnyRow:
        return self.for_plugins if self.plugin(name) else self.built_in[name]

    def load(self, name: str) -> Any:
        implementation, plugin = pkgutil.resolve_name(self[name].implementation), self.plugin(name)
        return implementation(plugin) if plugin else implementation

    def checked(self, name: str) -> str:
        """The validator of a setting that names one."""
        self.plugin(name)
        return name


class UnknownName(InputError, ValueError):
    """A `ValueError` too, so that in a configuration it is reported with its setting's line."""
