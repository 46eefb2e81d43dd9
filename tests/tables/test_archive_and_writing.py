import os
import subprocess
import sys
from pathlib import Path

import pytest

from ahsync.tables import limits
from ahsync.tables.archive import Archive, unzip, zip_files
from ahsync.tables.atomic import write_file, write_folder
from tests.tables.samples import problems


def test_the_same_files_give_the_same_zip():
    files = {"b/c.csv": b"1", "a.csv": b"2"}
    assert zip_files(files) == zip_files(dict(reversed(files.items())))
    assert unzip(zip_files(files), "x.zip") == files


@pytest.mark.parametrize("name", ["../x", "/x", "a/../../x", "C:\\x", "..\\x"])
def test_a_member_outside_its_folder_is_refused(name):
    assert "outside" in problems(unzip, zip_files({name: b""}), "x.zip")[0].message


def test_size_and_number_of_members_are_checked_before_unpacking():
    assert "unpacked" in problems(Archive, zip_files({"a": bytes(2000)}), "x", 1000)[0].message
    assert "unpacked" in problems(unzip, zip_files({"a": bytes(21_000_000)}), "x")[0].message
    many = zip_files({str(n): b"" for n in range(limits.ARCHIVE_MEMBERS + 1)})
    assert "files" in problems(unzip, many, "x.zip")[0].message


def test_a_cut_off_zip_is_called_damaged():
    assert "damaged" in problems(unzip, zip_files({"a": b"abc"})[:40], "x.zip")[0].message


def test_a_failed_write_leaves_the_old_folder_and_nothing_else(tmp_path, monkeypatch):
    write_folder(tmp_path / "out", {"a/b": b"old"}, lambda _: True)
    rename = Path.rename

    def failing(source, target):
        if source.name == "new":
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    (problem,) = problems(write_folder, tmp_path / "out", {"c": b"new"}, lambda _: True)
    assert "No space" in problem.message
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a", "b", "out"]
    assert (tmp_path / "out/a/b").read_bytes() == b"old"


def test_a_file_never_replaces_a_folder(tmp_path):
    write_file(tmp_path / "new/file", b"1")
    assert "not a file" in problems(write_file, tmp_path / "new", b"2")[0].message
    assert (tmp_path / "new/file").read_bytes() == b"1"


def test_what_is_written_has_the_permissions_of_any_new_file(tmp_path, monkeypatch):
    """Windows makes a folder of mode 700 private, and all that is moved out of it."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: (modes.append(mode), mkdir(path, mode)))
    write_folder(tmp_path / "result", {"after/a.csv": b""}, lambda _: True)
    write_file(tmp_path / "file", b"")
    (tmp_path / "usual").mkdir()
    (tmp_path / "usual/file").touch()
    folders, files = (
        ("usual", "result", "result/after"),
        ("usual/file", "file", "result/after/a.csv"),
    )
    assert set(modes) == {0o777}
    assert all(
        len({(tmp_path / n).stat().st_mode for n in names}) == 1 for names in (folders, files)
    )


def kill_a_write(folder, step):
    """Start to replace a folder, in a process that ends with no clearing up before this rename."""
    script = f"""
import os, pathlib, sys
from ahsync.tables.atomic import write_folder
rename = pathlib.Path.rename
pathlib.Path.rename = lambda old, new: os._exit(9) if old.name == {step!r} else rename(old, new)
write_folder(sys.argv[1], {{"a": b"killed"}}, lambda _: True)
"""
    assert subprocess.run([sys.executable, "-c", script, folder]).returncode == 9
    assert list(folder.parent.glob(".ahsync-*"))


@pytest.mark.parametrize("step", ["out", "new"])
def test_the_next_write_clears_up_after_a_killed_one_and_nothing_is_lost(tmp_path, step):
    write_folder(tmp_path / "out", {"a": b"old"}, lambda _: True)
    kill_a_write(tmp_path / "out", step)
    write_file(tmp_path / "other", b"")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["other", "out"]
    assert (tmp_path / "out/a").read_bytes() == b"old"


def test_a_folder_that_a_killed_write_had_put_aside_outlives_a_write_to_its_name(tmp_path):
    write_folder(tmp_path / "out", {"notes": b"mine"}, lambda _: True)
    kill_a_write(tmp_path / "out", "new")
    write_folder(tmp_path / "out", {"a": b"new"}, lambda _: True)
    out, recovered = sorted(tmp_path.iterdir())
    assert ((out / "a").read_bytes(), (recovered / "notes").read_bytes()) == (b"new", b"mine")


def test_a_write_under_way_is_left_alone(tmp_path):
    def write_another(_):
        write_file(tmp_path / "other", b"")
        return True

    write_folder(tmp_path / "out", {"a": b"old"}, lambda _: True)
    write_folder(tmp_path / "out", {"a": b"new"}, write_another)
    assert (tmp_path / "out/a").read_bytes() == b"new"


def test_what_a_writer_without_a_lock_left_goes_only_once_it_is_old(tmp_path):
    old, recent, users = (tmp_path / f".ahsync-{end}" for end in ("a" * 16, "b" * 16, "notes"))
    for folder in (old, recent, users):
        (folder / "new").mkdir(parents=True)
    for folder in (old, users):
        os.utime(folder, (0, 0))
    write_file(tmp_path / "file", b"")
    assert [folder.exists() for folder in (old, recent, users)] == [False, True, True]
