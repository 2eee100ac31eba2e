"""A copy of the kernel with one change."""

import shutil

from graphgkp_proofs.coq.build import kernel_path


def changed(folder, file, old, new):
    source = shutil.copytree(kernel_path(), folder / "kernel")
    text = (source / file).read_text()
    assert text.count(old) == 1
    (source / file).write_text(text.replace(old, new))
    return source
