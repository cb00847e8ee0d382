"""Configs: their schema, how they are read and checked, and the setups they describe."""

from .loading import ConfigSource, bundled_configs, load_config
from .schema import Config

__all__ = ["Config", "ConfigSource", "bundled_configs", "load_config"]
