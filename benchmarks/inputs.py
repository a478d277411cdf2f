"""Builds the benchmarks' inputs: studies of nmrML files whose values all differ."""

import random
import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOP = ROOT.parent / "shared" / "corpus" / "hop"
PER_STUDY = 100


def originals():
    """The real hop files, or the synthetic examples where those are absent."""
    folder = HOP if HOP.is_dir() else ROOT / "examples" / "urine-noesy"
    return [path.read_bytes() for path in sorted(folder.glob("*.nmrML"))]


def varied(document, chance):
    head, tag, rest = document.partition(b"<fidData")
    values = {
        b'numberOfScans="': chance.choice((16, 32, 64, 128, 160, 256)),
        b'<sampleAcquisitionTemperature value="': f"{chance.uniform(295, 310):.2f}",
        b'<relaxationDelay value="': f"{chance.uniform(1, 25):.4f}",
        b'<pulseWidth value="': f"{chance.uniform(3, 12):.3f}",
        b'<irradiationFrequency value="': f"{chance.uniform(599.83, 599.84):.7f}",
    }
    for start, value in values.items():
        head = re.sub(re.escape(start) + rb'[^"]*', start + str(value).encode(), head)
    return head + tag + rest


@cache
def build(folder, count):
    """A folder of studies. One that was built whole before is used again."""
    done = folder.with_suffix(".done")
    if not done.exists():
        documents, chance = originals(), random.Random(1)
        for number in range(count):
            study = folder / f"study-{number // PER_STUDY}"
            if number % PER_STUDY == 0:
                study.mkdir(parents=True, exist_ok=True)
                (study / "study.toml").write_text(f'title = "Synthetic {study.name}"\n')
            content = varied(documents[number % len(documents)], chance)
            (study / f"run-{number}.nmrML").write_bytes(content)
        done.touch()
    for path in folder.rglob("*.nmrML"):
        path.read_bytes()  # Every run then finds the files in the page cache.
    return folder


def flattened(folder):
    """The same files in one folder, which is all that nmrml2isa reads."""
    flat = folder.with_name(f"{folder.name}-flat")
    flat.mkdir(exist_ok=True)
    for path in folder.rglob("*.nmrML"):
        if not (flat / path.name).exists():
            (flat / path.name).hardlink_to(path)
    return flat
