"""The script that calls `pmlb.fetch_data`. What it adjusts in pmlb ends with its process."""

import faulthandler
import gzip
import sys
from functools import partial


def fetch(name: str, folder: str, mirror: str) -> str | None:
    """Save a data set under `folder`; return the reason if that fails."""
    from pmlb import pmlb

    pmlb.GITHUB_URL = mirror or pmlb.GITHUB_URL
    # pmlb refuses names that are newer than its list.
    pmlb.dataset_names.append(name)
    # It saves what pandas has parsed; as text, every cell stays as it was published.
    pmlb.pd.read_csv = partial(pmlb.pd.read_csv, dtype=str, na_filter=False)
    try:
        pmlb.fetch_data(name, local_cache_dir=folder, dropna=False)
    except pmlb.requests.ConnectionError:
        return "the server could not be reached"
    except gzip.BadGzipFile:
        return "the server sent something else, such as a log-in page or a Git LFS pointer"
    except Exception as error:
        # pmlb reports every HTTP failure as "not found".
        is_refusal = "not found in PMLB" in str(error)
        return "the server lacks the file or refused it" if is_refusal else str(error)
    return None


if __name__ == "__main__":
    name, folder, mirror, lifetime = sys.argv[1:]
    # Ends this process even if the one that waits for it was killed.
    faulthandler.dump_traceback_later(float(lifetime), exit=True)
    sys.exit(fetch(name, folder, mirror))
