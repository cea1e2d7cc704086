"""The user's own modules that a scenario file imports. Each load reads them afresh, from beside that file."""

import importlib
import os
import sys
import sysconfig
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

_STARTED_NS = time.time_ns()


class _FromSource(SourceFileLoader):
    """Cached bytecode misses an edit that keeps the file's size and falls within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


def _location(spec: ModuleSpec | None) -> Path | None:
    """The file, or the folder of a package."""
    if spec and spec.submodule_search_locations:
        return Path(next(iter(spec.submodule_search_locations))).resolve()
    return Path(spec.origin).resolve() if spec and spec.has_location and spec.origin else None


def _is_users_own(name: str, location: Path | None) -> bool:
    if location is None or name in ("passdsl", "__main__") or name in sys.stdlib_module_names:
        return False
    installed = {"site-packages", "dist-packages"} & set(location.parts)
    return not installed and not location.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())


class _HelperFinder:
    """A helper lies beside the scenario, or in a folder that the scenario adds to `sys.path`."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path_before = folder, list(sys.path)
        self.found: set[str] = set()
        self.compiled: set[str] = set()

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package = name.partition(".")[0]
        if path is None:
            spec = self._top_level(name)
        else:
            spec = PathFinder.find_spec(name, path) if package in self.found else None
        if spec is None:
            return None
        self.found.add(package)
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _FromSource(name, spec.loader.path)
        elif spec.has_location:
            self.compiled.add(package)
        return spec

    def _top_level(self, name: str) -> ModuleSpec | None:
        """An installed library of the same name comes first."""
        added = [entry for entry in sys.path if entry not in self._path_before]
        helper, usual = PathFinder.find_spec(name, [*added, str(self._folder)]), PathFinder.find_spec(name)
        if not helper or not _is_users_own(name, _location(helper)):
            return None
        if not helper.has_location:  # a mere folder, which gives way to any module
            return helper if _location(helper) == _location(usual) else None
        return helper if not usual or _is_users_own(name, _location(usual)) else None


def _is_outdated(module: ModuleType) -> bool:
    """Whether its source was edited after it was imported, as far as the times of its files tell."""
    source, cached = getattr(module, "__file__", None), getattr(module, "__cached__", None)
    imported_ns = os.stat(cached).st_mtime_ns if cached and os.path.exists(cached) else _STARTED_NS
    return bool(source and os.path.exists(source) and os.stat(source).st_mtime_ns > imported_ns)


def _imported(package: str) -> dict[str, ModuleType]:
    return {name: module for name, module in list(sys.modules.items()) if name.partition(".")[0] == package}


def _stale(folder: Path) -> dict[str, ModuleType]:
    """What the caller imported under the name of a helper, but from elsewhere or before an edit."""
    stale: dict[str, ModuleType] = {}
    for name in {entry.stem for entry in folder.glob("*")} & sys.modules.keys():
        theirs, here = (
            _location(getattr(sys.modules[name], "__spec__", None)),
            PathFinder.find_spec(name, [str(folder)]),
        )
        if here and here.has_location and _is_users_own(name, theirs):
            modules = _imported(name)
            if theirs != _location(here) or any(map(_is_outdated, modules.values())):
                stale |= modules
    return stale


@contextmanager
def fresh_helpers(folder: Path) -> Iterator[None]:
    """Within this block the folder's modules can be imported. Afterwards they are forgotten."""
    importlib.invalidate_caches()
    finder, path_before, hidden = _HelperFinder(folder), list(sys.path), _stale(folder)
    for name in hidden:
        del sys.modules[name]
    sys.path.append(str(folder))
    sys.meta_path.insert(sys.meta_path.index(PathFinder), finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        sys.path[:] = path_before
        for package in finder.found - finder.compiled:  # an extension module cannot be loaded twice
            for name in _imported(package):
                del sys.modules[name]
        sys.modules.update(hidden)
