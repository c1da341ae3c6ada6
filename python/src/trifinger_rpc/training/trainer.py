"""A training from its arguments to its policy file."""

import contextlib
import copy
import io
import json
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from numbers import Integral
from typing import Any

import torch
from rsl_rl.runners import OnPolicyRunner

from .._environments.options import encode_options
from .._policies.training_files import TrainingFiles
from .._tasks.registry import imported_id
from ..errors import InvalidArgumentError, UnsupportedError
from ..policy_file import OnnxPolicy, pretrained
from .checkpoint import Progress, read_checkpoint, warn_of_other_physics
from .export import check_export, export, with_metadata
from .networks import Policy, SharedMlp, fastest_dtype
from .optimizer import MuonAndAdam
from .ppo import Noise, OneGroupModel, Ppo
from .recipes import DEFAULT_RECIPE, RECIPES, Recipe
from .scales import Scales, measure_scales
from .session import Session
from .shaped_env import POLICY_OPTIONS, ShapedEnv
from .signals import deferring_sigterm, noting_ctrl_c
from .warm_start import inherit_weights, open_start, take_weights


def train(
    env_id: str,
    out: str | os.PathLike[str],
    *,
    minutes: float | None = None,
    steps: int | None = None,
    seed: int | None = None,
    recipe: Recipe | None = None,
    resume: bool = False,
    start_from: str | os.PathLike[str] | None = None,
    bfloat16: bool | None = None,
    dashboard: bool = False,
    progress: bool = True,
    log: Callable[[dict[str, float], int], object] | None = None,
    command: str | None = None,
    started_s: float | None = None,
    **options: Any,  # noqa: ANN401
) -> Policy:
    """Writes the best policy to ``out`` when the time is up, or at Ctrl-C. ``options`` are the environment's.

    SIGTERM takes effect once the policy and a checkpoint are written. ``resume`` goes on from the checkpoint if there
    is one, so the same call serves for every start. ``minutes`` includes the time already spent. It defaults to that
    of the last run, or else of the recipe. The seed (by default 0) and the options stay those of the first run.

    ``steps``, counted over all worlds, replaces the clock: the same seed then gives the same policy on the same
    machine. ``log`` gets each update's figures and the steps so far. ``started_s`` is on the clock of `time.monotonic`.

    ``start_from`` is a policy to refine: a file, ``pretrained``, or ``pretrained:pro`` for that of a given model.
    """
    started_s = started_s or time.monotonic()
    env_id = imported_id(env_id)
    if minutes is not None and not 0 <= minutes < math.inf:
        raise InvalidArgumentError(f"minutes is {minutes}; it must be a number above 0")
    if steps is not None and not (isinstance(steps, Integral) and steps > 0):
        raise InvalidArgumentError(f"steps is {steps!r}; it must be a whole number above 0")
    if steps and minutes:
        raise InvalidArgumentError(f"minutes is {minutes}, and steps is {steps}; give only one")
    if env_id == "TriFinger/RearrangeDice-v0":
        raise UnsupportedError(f"{env_id} observes images, and train cannot learn from those; use Stable-Baselines3")
    recipe = recipe or RECIPES.get(env_id, DEFAULT_RECIPE)
    done = Progress(env_id, _as_plain(options), int(seed or 0), recipe.outline, recipe.minutes)
    files = TrainingFiles(out, resume)
    stop = threading.Event()
    with contextlib.ExitStack() as signals, files.claimed():
        saved, done = read_checkpoint(files, done, seed) if files.resumes else (None, done)
        done.set_budget(minutes, steps)
        if resume:
            print(_how_it_resumes(files, done), file=sys.stderr)

        device = "cuda" if torch.cuda.is_available() else "cpu"
        dtype = fastest_dtype(device) if bfloat16 is None else torch.bfloat16 if bfloat16 else torch.float32
        with contextlib.closing(_create_env(done, recipe, dtype, dashboard)) as env:
            source = open_start(start_from, env) if start_from and not saved else None
            if env.needs_scales:
                done.scales = done.scales or asdict(_first_scales(env, source))
                scales = Scales(**done.scales)
                scales.check_size(env.observations.shape[1], source or files.checkpoint)
                env.use_scales(scales)
                env.restart()
            runner = _create_runner(env, recipe, device, dtype)
            if saved:
                runner.alg.load(saved, None, strict=True)
                warn_of_other_physics({**recipe.options, **done.options}.get("physics"), env)
            policy = Policy(env.features, env.columns, copy.deepcopy(runner.alg.actor.mlp).cpu(), env.robot)
            if source:
                take_weights(source, policy, env.observations)
            elif recipe.parent and not saved:
                inherit_weights(source := pretrained(recipe.parent, env.robot), policy)
            if source:
                runner.alg.actor.mlp.load_state_dict(policy.network.state_dict())
                done.started_from = str(source.metadata.get("run"))
            example = torch.zeros(4, *env.env.single_observation_space.shape or ())
            check_export(policy, example)
            session = Session(runner, env, recipe, files, done, started_s - done.seconds, log)
            signals.enter_context(deferring_sigterm(stop))
            if not done.is_finished:
                done.commands += [command] if command else []
                with noting_ctrl_c(stop):
                    session.run(stop, progress)
        if done.best_actor:  # There is none if the server stopped before the first update.
            if progress:
                print("Writing the best policy.", file=sys.stderr)
            policy.network.load_state_dict(done.best_actor)
            with noting_ctrl_c(stop):  # An impatient second Ctrl-C should not cost the result.
                files.write_policy(with_metadata(export(policy, example), _metadata(done, recipe, env)))
        if session.unsaved:
            raise OSError(f"{session.unsaved}; the policy is in {files.policy}")
    return policy


def _as_plain(options: dict[str, Any]) -> dict[str, Any]:
    """Plain values are all that a checkpoint and a policy's metadata can hold."""
    options = {name: os.fspath(value) if isinstance(value, os.PathLike) else value for name, value in options.items()}
    if fixed := options.keys() & {"observe_next_step", *POLICY_OPTIONS}:
        raise InvalidArgumentError(f"training sets the option {min(fixed)} itself; leave it out")
    return {**dict.fromkeys(options), **json.loads(encode_options(options))}


def _first_scales(env: ShapedEnv, source: OnnxPolicy | None) -> Scales:
    """A policy that is refined must see as it did, but its reward may have changed."""
    measured, inherited = measure_scales(env.env), source and source.metadata.get("scales")
    return replace(measured, mean=inherited["mean"], spread=inherited["spread"]) if inherited else measured


def _how_it_resumes(files: TrainingFiles, done: Progress) -> str:
    if not files.resumes:
        return f"There is no {files.checkpoint} yet, so the training starts anew."
    if done.is_finished:
        return f"The training has had its {done.budget}. Give more to go on."
    return f"Resuming at {done.share:.0%} of {done.budget}."


def _metadata(done: Progress, recipe: Recipe, env: ShapedEnv) -> dict[str, Any]:
    step_size = done.options.get("step_size") or recipe.run_step_size or env.cfg["step_size"]
    later = {"robot": env.robot != "pro" and env.robot, "observe_all": env.cfg.get("observe_all")}
    return {
        "env_id": done.env_id,
        "options": POLICY_OPTIONS | {"step_size": step_size} | {name: value for name, value in later.items() if value},
        "command": " && ".join(done.commands) or None,
        "run": done.run,
        "objects": env.env.info.objects,
        "scales": done.scales,
        "started_from": done.started_from,
        "steps": done.steps,
        "seconds": round(done.seconds),
        "training": env.cfg,
    }


def _create_env(done: Progress, recipe: Recipe, dtype: torch.dtype, dashboard: bool) -> ShapedEnv:
    torch.manual_seed(done.seed % 2**64)
    # Far from the small seeds on which policies are scored, and from those of a run with the next seed.
    first_seed = 2**40 * (done.seed + 1) + done.steps
    options = done.options | ({"physics": done.physics} if done.physics else {})
    env = ShapedEnv(done.env_id, recipe, dtype, seed=first_seed, dashboard=dashboard, **options)
    done.physics = env.cfg.get("physics")
    return env


def _create_runner(env: ShapedEnv, recipe: Recipe, device: str, dtype: torch.dtype) -> OnPolicyRunner:
    def model(**network: object) -> dict[str, object]:
        return {"class_name": OneGroupModel, "network_cfg": {"class_name": SharedMlp, **network}}

    noise = {"class_name": Noise, "init_std": recipe.initial_noise, "std_type": "log"}
    minibatches = max(1, recipe.worlds * recipe.rollout_steps // recipe.minibatch)
    ppo = {"schedule": "fixed", "num_mini_batches": minibatches, "use_clipped_value_loss": False, **recipe.ppo}
    settings = {
        "algorithm": {"class_name": Ppo, **ppo},
        "actor": model(widths=recipe.actor_widths, copies=3) | {"distribution_cfg": noise},
        "critic": model(widths=recipe.critic_widths),
        "obs_groups": {"actor": ["actor"], "critic": ["critic"]},
        "num_steps_per_env": recipe.rollout_steps,
        "check_for_nan": False,  # The server refuses a NaN action, and sends no NaN.
    }
    with contextlib.redirect_stdout(io.StringIO()):  # It prints its models.
        runner = OnPolicyRunner(env, settings, device=device)
    runner.alg.optimizer = MuonAndAdam(runner.alg.optimizer.param_groups[0]["params"], dtype)
    return runner
