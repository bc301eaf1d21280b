import bz2
import gzip
import lzma

import pytest

from smtflow.core.errors import InputError
from smtflow.core.files import read_chunks, write_text


@pytest.mark.parametrize("name", ["text.gz", "text.xz", "text"])
@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("content", [b"", b"BZh9 is a sentence\n"])
def test_content_decides_the_compression_not_the_name(tmp_path, name, compress, content):
    (tmp_path / name).write_bytes(compress(content))
    assert b"".join(read_chunks(tmp_path / name)) == content


@pytest.mark.parametrize("ending", ["gz", "bz2", "xz", "zst"])
def test_compressed_files_read_back_and_cut_ones_are_refused(tmp_path, ending):
    write_text(path := tmp_path / f"text.{ending}", "käse\n" * 99)
    assert b"".join(read_chunks(path)).decode() == "käse\n" * 99
    path.write_bytes(path.read_bytes()[:-6])
    with pytest.raises(InputError, match="damaged or cut off"):
        list(read_chunks(path))
