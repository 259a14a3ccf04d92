"""Tars with every kind of entry."""
import io
import tarfile

# Shell commands that make the tree "top".
TREE = r"""
    mkdir -p top/deep/empty; cd top; long=$(printf 'long%.0s' {1..20})
    mkdir $long; echo long > $long/$long; seq 3000 > Makefile
    echo deep > deep/Makefile; install -m 750 Makefile run; : > nothing
    ln -s deep/Makefile link; ln Makefile hard; echo odd > $'\xff \n'
    for i in {1..30}; do
      echo $i | dd of=holes bs=64K seek=$i conv=notrunc status=none
    done
    truncate -s 3M holes; chmod 710 deep
    find . -exec touch -hd '2020-01-02 03:04:05' {} +; cd ..
"""


def tar_of(*entries, form=tarfile.PAX_FORMAT, **options):
    """Each entry is a name, its bytes, and other fields of its header."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=form, **options) as tar:
        for name, data, fields in entries:
            header = tarfile.TarInfo(name)
            header.size = len(data)
            for key, value in fields.items():
                setattr(header, key, value)
            tar.addfile(header, io.BytesIO(data))
    return out.getvalue()
