"""Prints, as JSON, the time and memory that the pretrained push policy takes: EPISODES [FOLDER to collect them in]."""

import json
import os
import resource
import sys
import time
from contextlib import closing

from trifinger_rpc import TriFingerVectorEnv
from trifinger_rpc.policy_file import pretrained
from trifinger_rpc.scoring import score_policy

PUSH = "TriFinger/CubePush-v0"


def main() -> None:
    episodes, dataset, dataset_mb = int(sys.argv[1]), None, 0
    if len(sys.argv) > 2:
        os.environ["MINARI_DATASETS_PATH"], dataset = sys.argv[2], "push-v0"
    policy = pretrained(PUSH)
    # Or the first measurement would wait for the kernel's compiler, and the later ones would not.
    with closing(TriFingerVectorEnv(PUSH, 64, simulator="fast", **policy.env_options)) as env:
        while "being compiled" in env.info.kernel_note:
            time.sleep(0.1)
    start_s = time.perf_counter()
    score_policy(policy, PUSH, episodes=episodes, dataset=dataset, simulator="fast")
    seconds = time.perf_counter() - start_s
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    if dataset:
        import minari

        collected = minari.load_dataset(dataset)
        assert (collected.total_episodes, len(collected[-1])) == (episodes, 750)
        dataset_mb = collected.storage.metadata["dataset_size"]
    print(json.dumps({"seconds": seconds, "peak_mb": peak_mb, "dataset_mb": dataset_mb}))


if __name__ == "__main__":
    main()
