"""Every command writes its files through `replacing`."""

import os

import pytest

import hscore
from hscore.commands import replacing


def write(path):
    with replacing(path) as temporary:
        temporary.write_text("new")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_text("old")
    return tmp_path / "old"


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_is_written_through(old, link):
    link(old, old.with_name("link"))
    write(old.with_name("link"))
    assert old.read_text() == "new"
    assert old.samefile(old.with_name("link"))


def test_a_read_only_file_is_refused(old):
    old.chmod(0o444)
    with pytest.raises(hscore.FileError, match="read-only"):
        write(old)
    assert old.read_text() == "old"


def test_a_device_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(hscore.FileError, match="device"):
        write(tmp_path / "pipe")
    assert (tmp_path / "pipe").is_fifo()


def test_a_circle_of_links_is_refused(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(hscore.FileError, match="circle"):
        write(tmp_path / "loop")
