"""Keeps the module names of earlier releases importable."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# A released module, and where its contents are now. Both are under `ecgdvc`.
MOVED = {
    "analysis.adaptation": ["analysis.beats.adaptation"],
    "analysis.beat_files": ["analysis.output.beat_files"],
    "analysis.beats.clarity": ["analysis.beats.lead_quality"],
    "analysis.beats.digits": ["analysis.output.digits"],
    "analysis.beats.files": ["analysis.output.beat_files"],
    "analysis.blocks": ["analysis.beats.blocks"],
    "analysis.diary.typed_times": ["io.typed_times"],
    "analysis.episodes": ["analysis.rhythm.episodes"],
    "analysis.given_beats": ["analysis.beats.given"],
    "analysis.grades": ["analysis.measures.grades"],
    "analysis.heart_rate": ["analysis.measures.heart_rate"],
    "analysis.labelled": ["analysis.beats.labelled"],
    "analysis.labelling": ["analysis.beats.labelling"],
    "analysis.live_events": ["analysis.live.events"],
    "analysis.model_choice": ["analysis.beats.model_choice"],
    "analysis.plausibility": ["analysis.beats.plausibility"],
    "analysis.rhythm.grades": ["analysis.measures.grades"],
    "analysis.rhythm.marks": ["analysis.output.marks"],
    "analysis.rhythm.spans": ["analysis.measures.rhythms"],
    "analysis.shapes": ["analysis.beats.shapes"],
    "analysis.shipped": ["models.context.shipped"],
    "analysis.stream": ["analysis.live.stream"],
    "analysis.summary_file": ["analysis.output.summary_file"],
    "cli.terminal": ["terminal"],
    "datasets.beat_table": ["datasets.tables.beat_table"],
    "datasets.cohort": ["datasets.sources.cohort"],
    "datasets.download": ["datasets.sources.download"],
    "datasets.excerpts": ["datasets.composition.excerpts"],
    "datasets.excerpts.excerpt": ["datasets.composition.excerpts.excerpt"],
    "datasets.excerpts.extremes": ["datasets.composition.excerpts.extremes"],
    "datasets.excerpts.rhythms": ["datasets.composition.excerpts.rhythms"],
    "datasets.excerpts.source": ["datasets.composition.excerpts.source"],
    "datasets.excerpts.synthesis": ["datasets.composition.excerpts.synthesis"],
    "datasets.fetch": ["datasets.sources.fetch"],
    "datasets.manifest": ["datasets.sources.manifest"],
    "datasets.prepared": [
        "datasets.tables.prepared",
        "datasets.annotated",
        "datasets.sources.manifest",
    ],
    "datasets.simulate": ["datasets.sources.simulate"],
    "datasets.splits": ["datasets.sources.splits"],
    "io.annotations": ["io.wfdb.annotations", "core.annotations"],
    "io.apple_watch": ["io.tables.apple_watch"],
    "io.assemble": ["io.channels.assemble"],
    "io.atomic": ["core.atomic"],
    "io.cells": ["io.tables.cells"],
    "io.checksums": ["core.checksums"],
    "io.contents": ["io.channels.contents"],
    "io.corrections": ["io.tables.corrections"],
    "io.edf": ["io.devices.edf"],
    "io.ishne": ["io.devices.ishne"],
    "io.leads": ["io.channels.leads"],
    "io.limits": ["io.channels.limits"],
    "io.numpy_array": ["io.tables.numpy_array"],
    "io.parquet_table": ["io.tables.parquet_table"],
    "io.physiobank_mat": ["io.tables.physiobank_mat", "io.tables.matlab"],
    "io.table": ["io.tables.columns", "io.tables.table"],
    "io.text_file": ["io.tables.text_file"],
    "io.text_heading": ["io.tables.text_heading"],
    "io.text_layout": ["io.tables.text_layout"],
    "io.text_table": ["io.tables.text_table"],
    "io.time_axis": ["io.tables.time_axis"],
    "io.versions": ["errors"],
    "io.wfdb_header": ["io.wfdb.header"],
    "io.wfdb_record": ["io.wfdb.record"],
    "io.wfdb_storage": ["io.wfdb.storage"],
    "io.wfdb_writer": ["io.wfdb.writer"],
    "models.alexnet": ["models.alexnet.model"],
    "models.context": ["models.context.model"],
    "models.context.faults": [
        "datasets.composition.augmentation.marks",
        "datasets.composition.excerpts.noisy",
    ],
    "models.context.lessons": ["datasets.composition.excerpts.noisy"],
    "models.context.time_lines": ["datasets.composition.excerpts.rr_series"],
    "models.sda": ["models.sda.model"],
    "networks.detector.detection": ["networks.detector.detection"],
    "networks.detector.levelling": ["networks.detector.normalisation"],
    "report.review": ["review"],
    "report.review.actions": ["review.actions"],
    "report.review.export": ["review.export"],
    "report.review.groups": ["review.groups"],
    "report.review.journal": ["review.journal"],
    "report.review.server": ["review.server"],
    "report.review.session": ["review.session"],
    "report.review.table": ["review.table"],
    "report.review.views": ["review.views"],
    "report.rhythms": ["report.wording", "analysis.findings.wording", "analysis.findings.verdict"],
    "report.strips": ["analysis.findings.rhythms", "report.rhythms"],
    "report.wording": ["analysis.findings.wording"],
    "signal.beat_context": ["models.context.inputs", "models.context.timing", "signal.windows"],
    "signal.derivative_detector": ["baselines.derivative_detector"],
    "signal.filters": ["models.alexnet.filters", "models.dnn"],
    "signal.mfswt": ["models.sda.mfswt"],
    "signal.pan_tompkins": ["baselines.pan_tompkins"],
    "signal.qrs": ["networks.detector.detection", "networks.detector.normalisation"],
    "signal.wave_windows": ["networks.delineator.windows"],
    "training.backbones": ["models.alexnet.backbones"],
    "training.beat_autoencoder": ["models.parts.autoencoder"],
    "training.conjugate_gradient": ["models.alexnet.conjugate_gradient"],
    "training.context_batches": ["models.context.batches"],
    "training.context_network": ["models.context.network"],
    "training.delineator_network": ["networks.delineator.training.network"],
    "training.detector_batches": ["networks.detector.training.batches"],
    "training.detector_network": ["networks.detector.training.network"],
    "training.excerpts": ["datasets.composition.excerpts"],
    "training.excerpts.excerpt": ["datasets.composition.excerpts.excerpt"],
    "training.excerpts.rhythms": ["datasets.composition.excerpts.rhythms"],
    "training.excerpts.source": ["datasets.composition.excerpts.source"],
    "training.excerpts.synthesis": ["datasets.composition.excerpts.synthesis"],
    "training.network_model": ["models.parts.network_model", "training.schedule"],
}
# A released name, and what it is called now.
RENAMED = {
    "Descent": "GradientDescent",
    "Lesson": "NoisyExcerpt",
    "Lessons": "NoisyExcerpts",
    "TimeLines": "RrSeries",
    "clarity": "lead_quality",
    "level": "normalise",
    "levelled_leads": "normalised_leads",
}


def install() -> None:
    """Let `import` find the names in `MOVED`."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


def new_homes(module: str) -> list[str]:
    """The modules that now hold what `module` held; none if nothing has left it."""
    package, _, name = module.partition(".")
    return [f"ecgdvc.{home}" for home in MOVED.get(name, [])] if package == "ecgdvc" else []


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not new_homes(name):
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder with no `__init__.py` is only what an upgrade left behind.
        if spec is None or spec.origin is None:
            is_package = any(f"ecgdvc.{old}".startswith(f"{name}.") for old in MOVED)
            return ModuleSpec(name, _Alias(name, ""), is_package=is_package)
        spec.loader = _Extended(name, spec.origin)
        return spec


class _Alias(SourceFileLoader):
    """Loads a module that is gone."""

    def exec_module(self, module: ModuleType) -> None:
        homes = list(map(import_module, new_homes(self.name)))
        is_whole = len(homes) == 1 and vars(homes[0]).keys().isdisjoint(RENAMED.values())
        if is_whole and not hasattr(module, "__path__"):
            sys.modules[self.name] = homes[0]
            return
        names = vars(module)
        for home in reversed(homes):
            names |= {name: item for name, item in vars(home).items() if not name.startswith("__")}
        names |= {old: names[new] for old, new in RENAMED.items() if new in names}


class _Extended(SourceFileLoader):
    """Loads a module that still exists, and finds the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = _lookup(self.name)


def _lookup(module: str) -> Callable[[str], object]:
    def find(name: str) -> object:
        # Python probes for dunders and submodules, which must not import a home's framework.
        if not name.startswith("__") and not _is_submodule(module, name):
            for home in map(import_module, new_homes(module)):
                if (present := RENAMED.get(name, name)) in vars(home):
                    return vars(home)[present]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def _is_submodule(package: str, name: str) -> bool:
    path = vars(sys.modules[package]).get("__path__")
    return bool(new_homes(f"{package}.{name}") or path and PathFinder.find_spec(name, path))
