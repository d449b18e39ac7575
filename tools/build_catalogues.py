"""Hatch's hook: compiles each catalogue into the wheel."""

import runpy
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileCatalogues(BuildHookInterface):
    def initialize(self, version, build_data):
        findings = Path(self.root, "eltbridge/findings")
        compile_catalogue = runpy.run_path(str(findings / "compiling.py"))["compile_catalogue"]
        for source in findings.glob("catalogue/*.po*"):
            compile_catalogue(source)
