"""Times nmrld against its baselines, as whole processes run in turn, and prints the ratios.

    python benchmarks/run.py [--work DIR] [--repeats N] [--documents N] [NAME ...]

The work folder needs about 12 GB. It runs on Linux and macOS.
"""

import argparse
import compileall
import filecmp
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import inputs

NMRLD = [Path(sys.executable).with_name("nmrld")]
BASELINES = Path(__file__).with_name("baselines.py")
JOBS = ["--jobs", "2"]


def measure(command, fresh=None):
    """Seconds, and the peak memory in MB of the largest process."""
    if fresh:
        shutil.rmtree(fresh, ignore_errors=True)
    os.sync()  # An earlier run's writes must not slow this one.
    start = time.perf_counter()
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.perf_counter() - start
        errors.seek(0)
        said = errors.read().decode()
    if process.returncode not in (0, 1) or "Traceback" in said:
        sys.exit(f"{command} failed:\n{said[-2000:]}")
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


class Bench:
    def __init__(self, work, repeats, documents):
        self.work = work
        self.repeats = repeats
        self.documents = documents

    def files(self, count):
        return inputs.build(self.work / f"files-{count}", count)

    def compare(self, title, ours, theirs, target, memory_target=None):
        """Each of the two is a command, with a folder to clear before it if there is one."""
        runs = [(measure(*ours), measure(*theirs)) for _ in range(self.repeats)]
        for n, (unit, limit) in enumerate((("s", target), ("MB", memory_target))):
            if limit:
                one, other = (statistics.median(run[side][n] for run in runs) for side in (0, 1))
                verdict = "met" if one / other <= limit else "NOT MET"
                figures = f"{one:8.2f} {other:8.2f} {unit:<2} {one / other:6.2f}"
                print(f"{title:<48}{figures}  at most {limit}: {verdict}", flush=True)

    def lifting(self, count):
        return ([*NMRLD, "lift", self.files(count), *JOBS, "-o", self.work / f"{count}.nq"],)

    def validating(self, count, engine="native"):
        options = ["--profile", "msi", "--engine", engine, "-o", self.work / f"{engine}.csv"]
        return ([*NMRLD, "validate", self.files(count), *JOBS, *options],)

    def loading(self, count):
        store = self.work / f"store-{count}"
        return [*NMRLD, "load", self.files(count), *JOBS, "--store", store], store

    def nmrml2isa(self):
        python = self.work / "nmrml2isa" / "bin" / "python"
        if not python.with_name("nmrml2isa").exists():
            subprocess.run([sys.executable, "-m", "venv", python.parent.parent], check=True)
            install = ["-m", "pip", "install", "--quiet", "nmrml2isa==0.3.3", "setuptools<80"]
            subprocess.run([python, *install], check=True)
        files, output = inputs.flattened(self.files(self.documents)), self.work / "isa"
        ours = ([*NMRLD, "lift", files, *JOBS, "-o", self.work / "flat.nq"],)
        options = ["-i", files, "-o", output, "-s", "study", "-j", "2"]
        self.compare(
            "lift / nmrml2isa", ours, ([python, BASELINES, "nmrml2isa", *options], output), 0.7
        )
        if not any(output.rglob("a_*.txt")):
            sys.exit("nmrml2isa wrote no assay table")

    def lift(self):
        theirs = ([sys.executable, BASELINES, "parse_and_hash", self.files(self.documents)],)
        self.compare("lift / parse and hash", self.lifting(self.documents), theirs, 1.8)

    def validate(self):
        count = self.documents
        native, reference = self.validating(count), self.validating(count, "pyshacl")
        self.compare("validate / pySHACL", native, reference, 0.1)
        if not filecmp.cmp(self.work / "native.csv", self.work / "pyshacl.csv", shallow=False):
            sys.exit("the two engines gave different findings")

    def load(self):
        ours = self.loading(self.documents)
        measure(*self.lifting(self.documents))
        quads, store = self.work / f"{self.documents}.nq", self.work / "bulk"
        theirs = [sys.executable, BASELINES, "bulk_load", quads, store], store
        self.compare("load / bulk loader", ours, theirs, 3)
        self.compare("load again / first load", ours[:1], ours, 0.15)

    def scale(self):
        for job in (self.lifting, self.validating, self.loading):
            large, small = job(10 * self.documents), job(self.documents)
            self.compare(f"{job.__name__} ten times as many", large, small, 11, 1.5)

    def queries(self):
        stores = []
        for count in (10 * self.documents, self.documents):
            command, store = self.loading(count)
            measure(command)
            stores.append(store)
        for name in sorted(path.stem for path in (inputs.ROOT / "queries").glob("*.rq")):
            # `comparable` names one study, but answers from all the others.
            cases = [("one study", 2, "study-7"), ("all", 12, None)]
            for title, target, study in [("all", 12, "study-7")] if name == "comparable" else cases:
                values = ["--set", f"study={study}"] if study else []
                commands = (
                    [*NMRLD, "query", name, "--format", "csv", *values, "--store", s]
                    for s in stores
                )
                self.compare(f"{name}, {title}, ten times as many", *zip(commands), target)

    def start(self):
        theirs = ([sys.executable, "-c", "import pyshacl"],)
        self.compare("--help / import pyshacl", ([*NMRLD, "--help"],), theirs, 0.5)


def main():
    names = ["nmrml2isa", "lift", "validate", "load", "scale", "queries", "start"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    parser.add_argument("--work", type=Path, default=Path(tempfile.gettempdir()) / "nmrld-bench")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--documents", type=int, default=2000)
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    compileall.compile_dir(inputs.ROOT / "nmrld", quiet=1)  # As installing a wheel does.
    bench = Bench(arguments.work, arguments.repeats, arguments.documents)
    print(f"{'medians of ' + str(arguments.repeats):<48}{'nmrld':>8} {'beside':>8}     ratio")
    for name in arguments.names or names:
        getattr(bench, name)()


if __name__ == "__main__":
    main()
