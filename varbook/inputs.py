"""The former address of :mod:`varbook.core.inputs`, which subclasses written for version 0.1.0 import."""

from .core.inputs import *  # noqa: F403
