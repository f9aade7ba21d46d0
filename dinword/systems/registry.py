"""From a name in the config to a recogniser. A module of this package that defines `SYSTEM` is one."""

import importlib
import importlib.util
from collections.abc import Mapping
from typing import Any

from dinword.config.loading import Config, merged
from dinword.config.settings import typed
from dinword.core.errors import DinwordError, unknown
from dinword.systems.base import System


def block_of(name: str, config: Config) -> tuple[str, dict[str, Any]]:
    """The module that implements `name`, and its settings with every `like` followed."""
    blocks = config["recognisers"]
    settings: dict[str, Any] = {}
    seen = []
    while True:
        if name not in blocks:
            raise DinwordError(unknown("system", name, blocks))
        if name in seen:
            raise DinwordError(f"config key 'recognisers.{name}.like' leads back to '{name}'")
        if not isinstance(blocks[name], Mapping):
            raise DinwordError(f"config key 'recognisers.{name}': expected a block of settings")
        seen.append(name)
        settings = merged(blocks[name], settings)
        if "like" not in settings:
            return name, settings
        name = str(settings.pop("like"))


def build_system(name: str, config: Config) -> System[Any, Any]:
    module, settings = block_of(name, config)
    path = f"dinword.systems.{module}"
    exists = module.isidentifier() and importlib.util.find_spec(path)
    kind = getattr(importlib.import_module(path), "SYSTEM", None) if exists else None
    if kind is None:
        misspelt = unknown("system", module, config["recognisers"].keys() - {module})
        raise DinwordError(f"config key 'recognisers': {misspelt}. A variant names its base with 'like'")
    system: System[Any, Any] = kind(typed(kind.settings_type, settings, f"recognisers.{name}"))
    return system
