"""Writing files so that a failure leaves the earlier ones whole."""

import errno
import os
import secrets
from collections.abc import Mapping
from pathlib import Path


def write_together(files: Mapping[Path, bytes | str]) -> None:
    """Writes every file beside its place first, and moves them in only when all have been written."""
    staged: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f".lqproof-{secrets.token_hex(6)}.tmp")
            with draft.open("xb") as stream:
                staged[path] = draft
                stream.write(data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data)
        for path, draft in staged.items():
            draft.replace(path)
    finally:
        for draft in staged.values():
            draft.unlink(missing_ok=True)


def write_atomically(path: Path | str, data: bytes | str) -> None:
    """Text is written as UTF-8. Missing folders are made."""
    write_together({Path(path): data})
