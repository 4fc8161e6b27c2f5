"""A user's selectors: one that behaves, and the ways in which the others do not."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Steady:
    """A tournament of two. The others choose just as it does, if they get that far."""

    def select(self, errors, n=None, *, rng=None, support=None):
        self.misbehave()
        first, second = rng.integers(len(errors), size=(2, n))
        totals = errors.sum(axis=1)
        return first + (second - first) * (totals[second] < totals[first])

    def misbehave(self):
        pass


class Chatty(Steady):
    def misbehave(self):
        print("selecting")
        os.write(1, b"from compiled code\n")


class Raising(Steady):
    def misbehave(self):
        raise ZeroDivisionError("no [bold]parents[/] in \udcff")


class Exiting(Steady):
    def misbehave(self):
        sys.exit(3)


@dataclass
class Signing(Steady):
    """Leaves a file named for its process in `folder`, so that a test can find it."""

    folder: str

    def misbehave(self):
        Path(self.folder, f"{os.getpid()}.pid").touch()


class Dying(Signing):
    def misbehave(self):
        super().misbehave()
        os.kill(os.getpid(), signal.SIGKILL)


class Stuck(Signing):
    """Waits in compiled code that keeps the GIL, where no handler or thread can reach it."""

    def misbehave(self):
        super().misbehave()
        while True:
            ctypes.PyDLL(None).sleep(600)


class StuckOnAChild(Signing):
    def misbehave(self):
        child = subprocess.Popen(["sleep", "600"])
        Path(self.folder, f"{child.pid}.pid").touch()
        child.wait()


class Gated(Signing):
    """Waits until `folder` has a file called `open`."""

    def misbehave(self):
        super().misbehave()
        while not Path(self.folder, "open").exists():
            time.sleep(0.02)
