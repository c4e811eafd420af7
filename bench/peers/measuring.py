"""What the jobs of all peers share: the clock, and the raw files that Undertone's side reads."""

import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy import sparse

BYTES_PER_KIB = 1024

# The seconds of each stage so far.
stages = {}


@contextmanager
def timed(stage):
    """Records the seconds of a block in `stages`."""
    start = time.perf_counter()
    yield
    stages[stage] = time.perf_counter() - start


def peak_bytes(pid="self"):
    """The most memory that a process has held."""
    status = Path(f"/proc/{pid}/status").read_text()
    kibibytes = status.split("VmHWM:")[1].split()[0]
    return int(kibibytes) * BYTES_PER_KIB


def load_rows(folder):
    """The training rows, as arrays of user indexes, item indexes and values."""
    users = np.fromfile(Path(folder) / "users.i32", "i4")
    items = np.fromfile(Path(folder) / "items.i32", "i4")
    values = np.fromfile(Path(folder) / "values.f32", "f4")
    return users, items, values


def load_matrix(folder):
    """The training rows, as users × items."""
    users, items, values = load_rows(folder)
    return sparse.csr_matrix((values, (users, items)))


def load_seen(folder, users, items):
    """What the listed users have seen, as bench/factors.js wrote it."""
    offsets = np.fromfile(Path(folder) / "seen-offsets.u32", "i4")
    indexes = np.fromfile(Path(folder) / "seen-items.i32", "i4")
    return sparse.csr_matrix((np.ones(len(indexes), "f4"), indexes, offsets), (users, items))


def write_factors(out, users, items, user_offsets=None, item_biases=None):
    """Hands vectors to the judge, in the layout of bench/factors.js."""
    if item_biases is not None:
        users = np.column_stack([users, user_offsets, np.ones(len(users))])
        items = np.column_stack([items, np.ones(len(items)), item_biases])
    np.asarray(users, "f4").tofile(Path(out) / "users.factors")
    np.asarray(items, "f4").tofile(Path(out) / "items.factors")


def read_factors(folder, side, rows):
    """The vectors of one side: "users" or "items"."""
    return np.fromfile(Path(folder) / f"{side}.factors", "f4").reshape(rows, -1)
