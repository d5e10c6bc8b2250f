import pytest

from cupcap.io.atomic import replacing


def interrupted(path):
    with replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt


def test_an_interruption_leaves_the_folder_as_it_was(tmp_path):
    (tmp_path / "old").write_text("whole")
    for name in ("old", "new"):
        with pytest.raises(KeyboardInterrupt):
            interrupted(tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "whole"}


def test_links_and_permissions_are_kept(tmp_path):
    file, link = tmp_path / ("long" * 63), tmp_path / "link"
    file.touch(0o600)
    link.symlink_to(file)
    with replacing(link) as draft:
        draft.write_text("new")
        assert not file.read_text()
    assert link.is_symlink()
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o600)


def test_errors_name_the_path_given(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent/file"):
        interrupted(tmp_path / "absent" / "file")
    with pytest.raises(ValueError, match="regular file"):
        interrupted(tmp_path)
