"""Makes a Minari dataset of recorded episodes: ``python -m trifinger_rpc.datasets ID RECORDING...``."""

import argparse
import itertools
import sys

from ..errors import TriFingerError
from ..recording import read_episodes
from .writer import create_dataset


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m trifinger_rpc.datasets", description="Makes a Minari dataset of the episodes in recordings."
    )
    parser.add_argument("id", help="such as lab/push-v0")
    parser.add_argument("recordings", nargs="+", metavar="recording", help="from trifinger serve --record")
    parser.add_argument("--unfinished", action="store_true", help="keep episodes that have no end too, as truncated")
    arguments = parser.parse_args()
    episodes = itertools.chain.from_iterable(map(read_episodes, arguments.recordings))
    try:
        dataset = create_dataset(arguments.id, episodes, unfinished=arguments.unfinished)
    except (TriFingerError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    print(f"{dataset.id}: {dataset.total_episodes} episodes, {dataset.total_steps} steps, in {dataset.spec.data_path}")


if __name__ == "__main__":
    main()
