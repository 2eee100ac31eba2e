import io
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from graphgkp.formats.text.outputs import Output, OutputFolder, require_whole
from support.records import refused


def picture(form):
    Figure(figsize=(1, 1)).savefig(file := io.BytesIO(), format=form)
    return file.getvalue()


def archive(name):
    np.savez(file := io.BytesIO(), format=name, version=1)
    return file.getvalue()


CONTENTS = {
    "json": lambda: '{\n  "format": "graphgkp-plot", "version": 1}',
    "npz": lambda: archive("graphgkp-plot"),
    "vh": lambda: "// graphgkp-plot version 1\n",
    "html": lambda: "<!DOCTYPE html><html></html>",
    **{form: lambda form=form: picture(form) for form in ("png", "svg", "pdf")},
}


@pytest.mark.parametrize("form", CONTENTS)
def test_only_output_of_the_same_kind_is_replaced(tmp_path, form):
    path = tmp_path / f"a.{form}"
    for _ in range(2):
        Output(path, "plot").write(CONTENTS[form]())
    for other in ("audit", "plo"):
        with refused("unwritable", "--force"):
            Output(path, other)
    Output(path, "audit", force=True).write("new")
    assert path.read_text() == "new"


@pytest.mark.parametrize("content", [b"notes on graphgkp-plot", b"<html></html>", picture("png"), archive("mine")])
def test_a_foreign_file_is_kept_even_if_it_appears_during_the_work(tmp_path, content):
    output = Output(path := tmp_path / "a", "plot")
    path.write_bytes(content)
    with refused("unwritable", "--force"):
        output.write("new")
    assert path.read_bytes() == content


def test_marked_pictures_still_open(tmp_path):
    for form in ("png", "svg"):
        Output(tmp_path / form, "plot").write(picture(form))
    Image.open(tmp_path / "png").verify()
    assert ElementTree.parse(tmp_path / "svg").getroot().tag.endswith("svg")


def test_a_table_is_known_by_its_start_and_an_empty_file_is_free(tmp_path):
    (path := tmp_path / "a.csv").touch()
    Output(path, "shots").write("version,id,q1\n")
    Output(path, "shots", start="version,id,")
    with refused("unwritable", "--force"):
        Output(path, "posteriors", start="version,engine,")


def test_force_replaces_no_input(tmp_path):
    (path := tmp_path / "a").write_text("mine")
    with refused("unwritable", "being read"):
        Output(path, "plot", force=True, inputs=["cube", "0-1" * 999, path])
    script = f"from graphgkp.formats.text.outputs import Output; Output({str(path)!r}, 'plot', force=True)"
    with path.open() as file:
        assert b"being read" in subprocess.run([sys.executable, "-c", script], stdin=file, capture_output=True).stderr


def test_a_full_device_is_named():
    with refused("unwritable", "/dev/full cannot be written"):
        Output("/dev/full", "plot").write("text")


def test_a_folder_is_written_whole_or_not_at_all(tmp_path, monkeypatch):
    def interrupted():
        yield "a", "# graphgkp-set 0"
        raise KeyboardInterrupt

    def listing():
        return {path.name: path.read_text()[-1] for path in folder.iterdir()}

    folder = tmp_path / "set"
    with pytest.raises(KeyboardInterrupt):
        OutputFolder(folder, "set").write(interrupted())
    assert not os.listdir(tmp_path)
    OutputFolder(folder, "set").write({"a": "# graphgkp-set 1", "b": "mine"})
    with pytest.raises(KeyboardInterrupt):
        OutputFolder(folder, "set").write(interrupted())
    with refused("unwritable", "--force"):
        OutputFolder(folder, "set", ["a", "b"])
    assert listing() == {"a": "1", "b": "e"}

    move = Path.replace
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Path, "replace", lambda old, new: 1 / 0 if new.name == "a" else move(old, new))
        OutputFolder(folder, "set").write({"a": "# graphgkp-set 2"})
    with refused("invalid_file", "cut short"):
        require_whole(folder)
    OutputFolder(folder, "set").write({"a": "# graphgkp-set 2"})
    assert listing() == {"a": "2", "b": "e"}
