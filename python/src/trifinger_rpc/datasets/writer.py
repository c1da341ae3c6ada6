"""A Minari dataset that grows by whole episodes, and can be loaded at any moment."""

import contextlib
import json
import secrets
import shutil
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import minari
from gymnasium.envs.registration import EnvSpec
from minari.dataset.minari_dataset import parse_dataset_id
from minari.namespace import create_namespace, list_local_namespaces
from minari.serialization import serialize_space
from minari.storage import get_dataset_path

from .. import __version__
from ..errors import InvalidArgumentError
from ..files import cause_of
from ..recorded_episode import RecordedEpisode
from ..registry import ENTRY_POINTS
from .arrow import MAX_STEPS, write_episode

FORMAT = 1
"""Of what this package puts into Minari's format. docs/datasets.md specifies it."""
_METADATA = "metadata.json"


def create_dataset(
    dataset_id: str, episodes: Iterable[RecordedEpisode], *, unfinished: bool = False
) -> minari.MinariDataset:
    """A new local dataset, of episodes that have one task and the same options. A failure leaves none.

    Episodes that are not whole are left out with a warning, unless ``unfinished`` keeps them as truncated ones.
    """
    left_out = 0
    with contextlib.closing(DatasetWriter(dataset_id)) as writer:
        try:
            for episode in episodes:
                if episode.whole or (unfinished and len(episode.rewards)):
                    writer.add(episode)
                else:
                    left_out += 1
        except BaseException:
            writer.discard()
            raise
    if not writer.episodes:
        why = f"all {left_out} are unfinished; keep those" if left_out else "record an environment on a realtime server"
        raise InvalidArgumentError(f"there is no whole episode for {dataset_id}: {why}")
    if left_out:
        warnings.warn(f"unfinished episodes left out of {dataset_id}: {left_out}", stacklevel=2)
    return minari.load_dataset(dataset_id)


def check_length(env_id: str, steps: int) -> None:
    if steps > MAX_STEPS:
        raise InvalidArgumentError(
            f"an episode of {env_id} has {steps} steps, and Minari reads up to {MAX_STEPS}; "
            "use a larger step_size, or a smaller max_episode_steps"
        )


class DatasetWriter:
    """``env_module`` is for ``recover_environment``. A dataset that gets no episode is never made."""

    def __init__(self, dataset_id: str, env_module: Sequence[str] = ()) -> None:
        try:
            self._namespace = parse_dataset_id(dataset_id)[0]
        except (TypeError, ValueError):
            raise InvalidArgumentError(
                f"the dataset's id is {dataset_id!r}; it must be NAME-vN or NAMESPACE/NAME-vN, such as lab/push-v0"
            ) from None
        self.id = dataset_id
        self.episodes = 0
        self._env_module = list(env_module)
        self._task: tuple[Any, ...] = ()
        self._metadata: dict[str, Any] = {}
        self._steps = self._bytes = 0
        with self._writing():
            self._folder = get_dataset_path(dataset_id)
            self._data = self._folder / "data"
            if self._data.exists():
                raise InvalidArgumentError(
                    f"the dataset {dataset_id} exists in {self._folder}; "
                    f"use another version, or run `minari delete {dataset_id}`"
                )
            self._partial = self._folder / f".{secrets.token_hex(8)}.partial"
            self._partial.mkdir(parents=True)

    def add(self, episode: RecordedEpisode) -> None:
        """The episode's folder and the count that includes it are both on the disk before either gets its name."""
        self._admit(episode)
        steps, own = len(episode.rewards), self._partial / str(self.episodes)
        about = {"id": self.episodes, "total_steps": steps, "seed": episode.seed, "error": episode.error}
        with self._writing():
            own.mkdir()
            with (own / "part-0.arrow").open("wb") as file:
                write_episode(file, episode)
                size = self._bytes + file.tell()
            (own / _METADATA).write_text(json.dumps({key: value for key, value in about.items() if value is not None}))
            totals = {"total_episodes": self.episodes + 1, "total_steps": self._steps + steps}
            metadata = self._metadata | totals | {"dataset_size": round(size / 1e6, 1)}
            (self._partial / _METADATA).write_text(json.dumps(metadata))
            if self.episodes:
                own.rename(self._data / own.name)
                (self._partial / _METADATA).replace(self._data / _METADATA)
            else:
                self._publish()
        self.episodes, self._steps, self._bytes = self.episodes + 1, self._steps + steps, size

    def discard(self) -> None:
        if self.episodes:
            shutil.rmtree(self._data)
        self.episodes = 0

    def close(self) -> None:
        shutil.rmtree(self._partial, ignore_errors=True)
        if not any(self._folder.iterdir()):
            self._folder.rmdir()

    def _publish(self) -> None:
        if self._namespace and self._namespace not in list_local_namespaces():
            create_namespace(self._namespace)
        self._partial.rename(self._data)  # Which fails if another process has made the dataset meanwhile.
        self._partial.mkdir()

    def _admit(self, episode: RecordedEpisode) -> None:
        check_length(episode.env_id, len(episode.rewards))
        task = episode.env_id, episode.options, episode.observation_space, episode.action_space
        if not self._task:
            self._task, self._metadata = task, self._describe(episode)
        elif task != self._task:
            env_id, options = self._task[:2]
            names = [name for name in options | episode.options if options.get(name) != episode.options.get(name)]
            what = f"task, {episode.env_id}" if episode.env_id != env_id else names[0] if names else "space"
            raise InvalidArgumentError(
                f"a dataset has one task and one set of options, and run {episode.run} has another {what}; "
                "choose among the episodes, and give those to create_dataset"
            )

    def _describe(self, episode: RecordedEpisode) -> dict[str, Any]:
        """The environment has no address, so that recovering it never moves a robot."""
        name = f"{episode.source}:{episode.env_id}" if episode.source else episode.env_id
        arguments = {"env_id": name, "address": None, "env_module": self._env_module}
        spec = EnvSpec(episode.env_id, kwargs=episode.options | arguments, **ENTRY_POINTS)
        return {
            "dataset_id": self.id,
            "minari_version": minari.__version__,
            "data_format": "arrow",
            "jpeg_encoding": False,
            "observation_space": serialize_space(episode.observation_space),
            "action_space": serialize_space(episode.action_space),
            "env_spec": spec.to_json(),
            "requirements": [f"trifinger-rpc>={__version__}"],
            "trifinger_rpc": {"format": FORMAT, "version": __version__},
        }

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            advice = "MINARI_DATASETS_PATH chooses another folder"
            raise OSError(f"cannot write the dataset {self.id}: {cause_of(error)}; {advice}") from error
