"""Make a folder or an S3 bucket the team's DVC remote.

The address goes into .dvc/config, to be committed. AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, if
set, go into .dvc/config.local, which git ignores.
"""

import argparse
import os
from pathlib import Path
from urllib.parse import urlsplit

from dvc.config import Config

NAME = "team"
_KEYS = {"access_key_id": "AWS_ACCESS_KEY_ID", "secret_access_key": "AWS_SECRET_ACCESS_KEY"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url", help="a folder, or s3://bucket/prefix")
    parser.add_argument("--endpoint", help="the address of an S3 server that is not Amazon's")
    arguments = parser.parse_args()
    url, endpoint = arguments.url, arguments.endpoint
    is_s3 = url.startswith("s3://")
    if not url or ("://" in url and not is_s3) or (endpoint and not is_s3):
        parser.exit(2, "give URL=/a/folder, or URL=s3://bucket/prefix and perhaps ENDPOINT=\n")
    if any("://" in text and "@" in text for text in (url, endpoint or "")) or urlsplit(url).query:
        parser.exit(2, f"the address is committed; put keys in {' and '.join(_KEYS.values())}\n")

    remote = {"url": url if is_s3 else str(Path(url).expanduser().resolve())}
    keys = {key: os.environ[name] for key, name in _KEYS.items() if is_s3 and name in os.environ}
    if "AWS_SESSION_TOKEN" in os.environ:
        keys = {}  # these expire, so they stay in the environment
    config = Config.from_cwd()
    with config.edit("local") as local:
        local["remote"].pop(NAME, None)
    with config.edit("repo") as shared:
        shared["core"]["remote"] = NAME
        shared["remote"][NAME] = remote | ({"endpointurl": endpoint} if endpoint else {})
    Path(config.files["local"]).chmod(0o600)
    if keys:
        with config.edit("local") as local:
            local["remote"][NAME] = keys
    print(f"The remote is {remote['url']}. Commit .dvc/config, then `dvc push` or `dvc pull`.")


if __name__ == "__main__":
    main()
