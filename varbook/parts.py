"""The former address of :mod:`varbook.core.parts`, which subclasses written for version 0.1.0 import."""

from .core.parts import *  # noqa: F403
