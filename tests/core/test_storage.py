import numpy as np
import pytest

from smtflow.core.errors import InputError
from smtflow.core.files import open_output, scratch_folder
from smtflow.core.records import Format, read_record, write_record
from smtflow.core.storage import ArraySpool, load_arrays, save_arrays

TOY = Format("toy", 1)


def test_arrays_read_back_writable(tmp_path):
    spool = ArraySpool(tmp_path / "spool", np.float32, (2,))
    spool.append(np.ones((2, 2)))
    spool.append(np.zeros((1, 2)))
    save_arrays(tmp_path / "model", TOY, {"ids": np.arange(5), "none": np.empty((0, 3)), "rows": spool}, {"order": 3})
    stored = load_arrays(tmp_path / "model", Format("toy", 2))
    assert {name: array.tolist() for name, array in stored.arrays.items()} == {
        "ids": [0, 1, 2, 3, 4],
        "none": [],
        "rows": [[1, 1], [1, 1], [0, 0]],
    }
    assert (stored.metadata, stored.version) == ({"order": 3}, 1)
    assert stored.arrays["ids"].flags.writeable


def test_every_cut_and_every_changed_byte_is_refused(tmp_path):
    path = tmp_path / "model"
    save_arrays(path, TOY, {"ids": np.arange(8)})
    whole = path.read_bytes()
    for position in [*range(8), *range(64, len(whole))]:  # between them lies padding
        for content in (whole[:position], whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :]):
            path.write_bytes(content)
            with pytest.raises(InputError, match="model: "):
                load_arrays(path, TOY)


@pytest.mark.parametrize(("save", "load"), [(save_arrays, load_arrays), (write_record, read_record)])
def test_a_newer_or_another_format_is_refused(tmp_path, save, load):
    save(tmp_path / "model", Format("toy", 2), {})
    with pytest.raises(InputError, match=r"toy format 2 is newer.*upgrade"):
        load(tmp_path / "model", TOY)
    with pytest.raises(InputError, match="a stored aligner is needed"):
        load(tmp_path / "model", Format("aligner", 2))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "output"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(path) as output:
        output.write(b"new")
        raise KeyboardInterrupt
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"output": "old"}


@pytest.mark.parametrize("begin", [open_output, scratch_folder])
def test_an_unwritable_place_is_wrong_use(tmp_path, begin):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"), begin(tmp_path / "file" / "output"):
        pass
