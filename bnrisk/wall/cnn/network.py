"""The convolutional network: from a window of a tube's past to the exponent of its growth from there on."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import optax

from bnrisk.core.arrays import Floats
from bnrisk.core.errors import InputError, refuse
from bnrisk.core.files import replacing
from bnrisk.wall.cnn.paths import EXPONENTS, WINDOW, Windows

FILTERS = (8, 16, 32, 32)
STEPS = 400
_BATCH = 128
_FORMAT = 1
_LARGEST_FILE_BYTES = 50 * 2**20
_OPTIMISER = optax.chain(
    optax.clip_by_global_norm(1.0), optax.adamw(optax.cosine_decay_schedule(3e-3, STEPS), weight_decay=0.01)
)


class Layers(eqx.Module):
    convolutions: list[eqx.nn.Conv1d]
    norms: list[eqx.nn.BatchNorm]
    head: eqx.nn.Linear

    def __init__(self, key: jax.Array) -> None:
        *keys, last = jax.random.split(key, len(FILTERS) + 1)
        self.convolutions = [
            eqx.nn.Conv1d(before, after, kernel_size=3, use_bias=False, key=layer_key)
            for before, after, layer_key in zip((1, *FILTERS), FILTERS, keys, strict=False)
        ]
        self.norms = [eqx.nn.BatchNorm(size, "batch", momentum=0.95, mode="batch") for size in FILTERS]
        head = eqx.nn.Linear(FILTERS[-1] * (WINDOW - 2 * len(FILTERS)), "scalar", key=last)
        # Training starts from a straight line.
        self.head = jax.tree.map(jnp.zeros_like, head)

    def __call__(self, window: jax.Array, state: eqx.nn.State) -> tuple[jax.Array, eqx.nn.State]:
        features = window[None]
        for convolution, norm in zip(self.convolutions, self.norms, strict=True):
            features, state = norm(convolution(features), state)
            features = jax.nn.relu(features)
        least, most = EXPONENTS
        straight = np.log((1 - least) / (most - 1))
        return least + (most - least) * jax.nn.sigmoid(0.1 * self.head(features.ravel()) + straight), state


def _apply(layers: Layers, state: eqx.nn.State, windows: jax.Array) -> tuple[jax.Array, eqx.nn.State]:
    return jax.vmap(layers, in_axes=(0, None), out_axes=(0, None), axis_name="batch")(windows, state)


_infer = eqx.filter_jit(_apply)


@eqx.filter_jit
def _new(key: jax.Array) -> tuple[Layers, eqx.nn.State, Any]:
    layers, state = eqx.nn.make_with_state(Layers)(key)
    return layers, state, _OPTIMISER.init(eqx.filter(layers, eqx.is_inexact_array))


@eqx.filter_jit
def _step(
    layers: Layers, state: eqx.nn.State, moments: Any, batch: list[Any]
) -> tuple[Layers, eqx.nn.State, Any]:
    windows, loss, stretch, target = batch

    def error(trial: Layers) -> tuple[jax.Array, eqx.nn.State]:
        exponents, after = _apply(trial, state, windows)
        return optax.huber_loss(loss * stretch**exponents, target).mean(), after

    gradients, state = eqx.filter_grad(error, has_aux=True)(layers)
    updates, moments = _OPTIMISER.update(gradients, moments, eqx.filter(layers, eqx.is_inexact_array))
    return eqx.apply_updates(layers, updates), state, moments


@dataclass(frozen=True)
class TubeNetwork:
    """`mean` and `spread` standardise a window, and come from the training `tubes` alone."""

    layers: Layers
    state: eqx.nn.State
    mean: Floats
    spread: float
    tubes: list[str]

    @classmethod
    def trained(
        cls, windows: Windows, tubes: list[str], rng: np.random.Generator, on_step: Callable[[int, int], None]
    ) -> TubeNetwork:
        mean = windows.shapes.mean(axis=0)
        spread, unit = max(float((windows.shapes - mean).std()), 1e-3), float(windows.target.mean())
        standard = (windows.shapes - mean) / spread
        columns = standard, windows.loss / unit, windows.stretch, windows.target / unit
        layers, state, moments = _new(jax.random.key(int(rng.integers(2**31))))
        for step in range(STEPS):
            rows = rng.integers(len(windows.loss), size=_BATCH)
            batch = [column[rows].astype(np.float32) for column in columns]
            layers, state, moments = _step(layers, state, moments, batch)
            on_step(step + 1, STEPS)
        return cls(layers, state, mean, spread, tubes)

    def exponents(self, shapes: Floats) -> Floats:
        layers, standard = eqx.nn.inference_mode(self.layers), (shapes - self.mean) / self.spread
        # Batches of one size need compiling only once.
        padded = np.pad(standard, ((0, -len(shapes) % _BATCH), (0, 0)))
        batches = padded.astype(np.float32).reshape(-1, _BATCH, WINDOW)
        found = [_infer(layers, self.state, jnp.asarray(batch))[0] for batch in batches]
        return np.concatenate(found, dtype=np.float64)[: len(shapes)]

    def save(self, path: Path) -> None:
        about = {"format": _FORMAT, "spread": self.spread, "tubes": self.tubes}
        arrays = _named_arrays(self.layers, self.state)
        try:
            with replacing(path) as scratch, scratch.open("wb") as file:
                np.savez(file, **arrays, mean=self.mean, about=json.dumps(about))
        except OSError as error:
            raise refuse(path, f"cannot be written ({error.strerror}).") from None

    @classmethod
    def load(cls, path: Path) -> TubeNetwork:
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > _LARGEST_FILE_BYTES:
                    raise ValueError
            with np.load(path, allow_pickle=False) as stored:
                about = json.loads(str(stored["about"]))
                if about["format"] > _FORMAT:
                    raise refuse(path, "was saved by a newer bnrisk. Upgrade to open it.")
                layers, state, _ = _new(jax.random.key(0))
                arrays = {name: stored[name] for name in ("mean", *_named_arrays(layers, state))}
            for name, like in (_named_arrays(layers, state) | {"mean": np.empty(WINDOW)}).items():
                if arrays[name].shape != like.shape or not np.isfinite(arrays[name]).all():
                    raise ValueError
            layers, state = _map_arrays(layers, state, lambda name, like: jnp.full_like(like, arrays[name]))
            return cls(layers, state, arrays["mean"], float(about["spread"]), list(map(str, about["tubes"])))
        except OSError as error:
            raise refuse(path, f"cannot be read ({error.strerror}).") from None
        except (KeyError, TypeError, zipfile.BadZipFile, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise refuse(path, "is not a model saved by `bnrisk cnn`, or is damaged.") from None


def _map_arrays(
    layers: Layers, state: eqx.nn.State, change: Callable[[str, Any], Any]
) -> tuple[Layers, eqx.nn.State]:
    """Each array under a name of our own, so that a saved model does not depend on how Equinox nests them."""

    def weights(model: Layers) -> dict[str, Any]:
        found = {"head_weight": model.head.weight, "head_bias": model.head.bias}
        for at, (convolution, norm) in enumerate(zip(model.convolutions, model.norms, strict=True)):
            found[f"kernel_{at}"] = convolution.weight
            found[f"gain_{at}"] = norm.weight
            found[f"offset_{at}"] = norm.bias
        return found

    for at, norm in enumerate(layers.norms):
        assert norm.batch_state_index is not None and norm.batch_counter is not None
        mean, variance = state.get(norm.batch_state_index)
        moments = change(f"mean_{at}", mean), change(f"variance_{at}", variance)
        state = state.set(norm.batch_state_index, moments)
        state = state.set(norm.batch_counter, change(f"steps_{at}", state.get(norm.batch_counter)))
    changed = [change(name, array) for name, array in weights(layers).items()]
    return eqx.tree_at(lambda model: list(weights(model).values()), layers, changed), state


def _named_arrays(layers: Layers, state: eqx.nn.State) -> dict[str, Any]:
    found: dict[str, Any] = {}
    # Setting a value spends an Equinox state, hence the copy.
    _map_arrays(layers, jax.tree.map(jnp.asarray, state), found.setdefault)
    return found
