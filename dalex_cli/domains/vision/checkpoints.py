"""Saving a run between generations, so that a restart goes on from there."""

import hashlib
import io
import warnings
from dataclasses import asdict, dataclass, field
from pathlib import Path

import torch

from dalex_cli.domains.contract import Row
from dalex_cli.domains.vision.training import Learner
from dalex_cli.files.writing import write_atomically

_DIGEST_BYTES = hashlib.sha256().digest_size


@dataclass
class Log:
    """What a run has done so far, over all its starts."""

    history: list[Row] = field(default_factory=list)
    seconds: float = 0.0
    selection_seconds: float = 0.0


def weights_file(learner: Learner) -> bytes:
    """The network's `state_dict` as `torch.save` writes it, loadable on any device."""
    weights = learner.network.state_dict()
    return _saved({name: tensor.cpu().contiguous() for name, tensor in weights.items()})


def save_checkpoint(path: Path, parent: Learner, log: Log) -> None:
    """Keep all that the next generation needs. Its random numbers follow from its number."""
    content = _saved(
        {
            "network": parent.network.state_dict(),
            "optimiser": parent.optimiser.state_dict(),
            "log": asdict(log),
        }
    )
    # torch.load does not notice altered tensor data.
    write_atomically(path, hashlib.sha256(content).digest() + content)


def restore_checkpoint(path: Path, parent: Learner) -> Log:
    """Load `parent` and return the log so far, which is empty without a sound checkpoint."""
    try:
        stored = path.read_bytes()
    except FileNotFoundError:
        return Log()
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    if hashlib.sha256(content).digest() != digest:
        warnings.warn(f"{path} is damaged, so the run starts from the beginning", stacklevel=2)
        return Log()
    state = torch.load(io.BytesIO(content), map_location="cpu", weights_only=True)
    parent.network.load_state_dict(state["network"])
    parent.optimiser.load_state_dict(state["optimiser"])
    return Log(**state["log"])


def _saved(state: object) -> bytes:
    buffer = io.BytesIO()
    torch.save(state, buffer)
    return buffer.getvalue()
