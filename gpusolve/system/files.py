"""Output files are written whole or not at all."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from gpusolve.model.errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write `content` (text as UTF-8) beside `path`, then move it into place."""
    require_writable(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def require_writable(path: PathLike) -> None:
    """Raise `InputError` now if `path` could not be written later. Nothing is touched."""
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise InputError(f"{path}: is a folder; name a file")
        if _is_stream(Path(path)):
            return
        if not target.parent.is_dir():
            raise InputError(f"{path}: the folder {target.parent} does not exist; create it first")
        protected = target.exists() and not os.access(target, os.W_OK)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    if protected or not os.access(target.parent, os.W_OK | os.X_OK):
        raise InputError(f"{path}: cannot be written: permission denied; choose another place")


def _is_stream(path: Path) -> bool:
    """A pipe or device must be written to, never replaced."""
    return path.is_fifo() or path.is_char_device()


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".gpusolve-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
