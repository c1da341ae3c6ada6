"""PPO on the fast simulator, through RSL-RL. Needs the extra ``trifinger-rpc[train]``."""

import os

# Torch's threads would otherwise spin between its calls, on the cores that step the worlds.
os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
os.environ.setdefault("GOMP_SPINCOUNT", "10000")  # A brief spin still spans the gaps within an update.
# RSL-RL imports GitPython, which would otherwise refuse a machine that has no git.
os.environ.setdefault("GIT_PYTHON_REFRESH", "quiet")

try:
    from .adapter import RslRlEnv
    from .features import CubeFeatures, Features, ReachFeatures
    from .general_features import GeneralFeatures
    from .recipes import DEFAULT_RECIPE, RECIPES, Recipe
    from .state import State
    from .trainer import train
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}; run `pip install 'trifinger-rpc[train]'`", name=error.name) from None

__all__ = [
    "DEFAULT_RECIPE",
    "RECIPES",
    "CubeFeatures",
    "Features",
    "GeneralFeatures",
    "ReachFeatures",
    "Recipe",
    "RslRlEnv",
    "State",
    "train",
]
