"""Work on its way to another process, with any code of the user's that it needs.

cloudpickle sends the code of a notebook or a script, but only the name of an imported module.
A worker may not have the user's own modules, so their code is sent too.
"""

import io
import pickle
import sys
from functools import cache, lru_cache
from importlib.metadata import packages_distributions
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from ..config.annotations import prepare_for_pickling
from ..config.rule_files import in_a_library
from ..errors import InputError


def pack(value: Any) -> bytes:
    file = io.BytesIO()
    packer = _Packer(file)
    try:
        packer.dump(value)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"The work cannot be sent to other processes ({error}). "
            "Keep open files and the like out of your rule, or pass --jobs 1."
        ) from error
    finally:
        for module in packer.by_value:
            cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()


def call(function: bytes, item: bytes) -> Any:
    """Apply a packed function to a packed item."""
    return _unpacked(function)(pickle.loads(item))


_unpacked = lru_cache(maxsize=1)(pickle.loads)


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.by_value: list[ModuleType] = []

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, type | FunctionType | ModuleType):
            name = obj.__name__ if isinstance(obj, ModuleType) else obj.__module__
            if _is_the_users(name) and name not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(sys.modules[name])
                self.by_value.append(sys.modules[name])
            if callable(obj) and (name == "__main__" or _is_the_users(name)):
                prepare_for_pickling(obj)
        return super().reducer_override(obj)


def _is_the_users(module: str) -> bool:
    """Whether a module is Python source that no installed package holds."""
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    if not file.endswith(".py") or in_a_library(file):
        return False
    package = module.partition(".")[0]
    return package not in {"bankrun", "__main__"} and package not in _installed()


_installed = cache(packages_distributions)
