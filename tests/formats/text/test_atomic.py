import os

from graphgkp.formats.text.atomic import require_writable, write_atomically
from support.records import refused


def test_a_file_keeps_its_permissions_and_links(tmp_path):
    target, link = tmp_path / "a", tmp_path / "link"
    write_atomically(target, b"old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, "né\r\n")
    assert (target.read_bytes(), target.stat().st_mode & 0o777, link.is_symlink()) == ("né\r\n".encode(), 0o640, True)


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with refused("unwritable", "No space left"):
        write_atomically(tmp_path / "a", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_atomically(pipe, "text")
        assert (reader.read(), pipe.is_fifo()) == ("text", True)


def test_places_that_cannot_be_written(tmp_path):
    with refused("unwritable", "is a folder"):
        require_writable(tmp_path)
    with refused("unwritable", "does not exist"):
        require_writable(tmp_path / "gone" / "a")
