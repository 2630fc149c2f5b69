"""One module for each output format. Each has `write(document) -> {path: bytes}`."""

from importlib.resources import files


def template(name: str) -> str:
    return files(__name__.rpartition(".")[0]).joinpath("templates", name).read_text("utf-8")
