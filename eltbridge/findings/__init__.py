"""What can be said: codes, values and remedies, and the catalogue that words them. docs/dev/findings.md explains it."""

from .finding import Finding, code_of, phrase
from .wording import Wording

__all__ = ["Finding", "Wording", "code_of", "phrase"]
