"""Small files that stand for gigabytes, read by a process that may not take them."""

import gzip
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import hdf5storage
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from fixtures.cart_files import write_dicom
from fixtures.every_format import FORMS
from pydicom.uid import DeflatedExplicitVRLittleEndian
from scipy.io import savemat

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")

CAPPED = """
import json, resource, sys
import h5py, psutil, pyarrow.parquet, pdfplumber, pydicom, python_calamine, scipy.io
import ecgdvc
cap = psutil.Process().memory_info().vms + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        print(len(ecgdvc.read(path, fs=30).block(0, 10)), "rows")
    except ecgdvc.EcgdvcError as error:
        print(error)
"""


def zeros(path, rows, names, group=2_000_000, **others):
    columns = dict.fromkeys(names, np.zeros(group, np.int8)) | others
    with pq.ParquetWriter(path, pa.table(columns).schema, store_schema=False) as writer:
        for _ in range(rows // group):
            writer.write_table(pa.table(columns), row_group_size=group)


def unused_text(path):
    remarks = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int8), ["remark " * 2000])
    zeros(path, 100_000, ["ECG"], 100_000, note=remarks)


def many_members(path):
    path.write_bytes(gzip.compress(b"1\n" * 5_000_000) * 90 + gzip.compress(b"1\n"))


def with_stated_size(path, name, content, size):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(name, content)
        archive.getinfo(name).file_size = size


def npz(path):
    header = b"{'descr': '<f8', 'fortran_order': False, 'shape': (500000000,)}\n"
    content = b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header
    with_stated_size(path, "ecg.npy", content, 4 * 10**9 + 99)


def apple_export(path):
    content = "Sample Rate,512 hertz\nUnit,uV\n" + "1\n" * 600_000
    with_stated_size(path, "electrocardiograms/ecg_2021-03-14.csv", content, 10**9)


def compressed_mat(path):
    packed = zlib.compress(struct.pack("<II", 14, 4 * 10**9) + bytes(999))
    path.write_bytes(
        b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed
    )


def sparse_hdf5(path):
    hdf5storage.savemat(str(path), {"gain": 1.0})
    with h5py.File(path, "a") as file:
        file.create_dataset("ecg", (2, 10**9), "f8", chunks=(1, 1000))


def stray_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["CV900000"] = 1
    book.save(path)


def repeated_rows(path):
    cell = '<table:table-cell office:value="1" table:number-columns-repeated="200"/>'
    with zipfile.ZipFile(path, "w") as archive:
        row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
        archive.writestr("content.xml", f"<table:table>{row}</table:table>")


def long_scp_lead(path):
    data = FORMS["scp"].saved(path.parent, np.ones((999, 2))).read_bytes()
    path.write_bytes(data.replace(struct.pack("<II", 1, 999), struct.pack("<II", 1, 4 * 10**9)))


def packed_xml(path):
    path.write_bytes(gzip.compress(b"<RestingECG>") + gzip.compress(b"<a/>" * 2_500_000) * 25)


def stray_cells_on_many_sheets(path):
    book = openpyxl.Workbook()
    for sheet in (book.create_sheet() for _ in range(40)):
        sheet["A1"] = sheet["J400000"] = 1
    book.save(path)


def repeated_text(path):
    text = f"<text:p>{'x' * 30_000}</text:p>"
    cell = f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
    with zipfile.ZipFile(path, "w") as archive:
        row = f'<table:table-row table:number-rows-repeated="900000">{cell}</table:table-row>'
        archive.writestr("content.xml", f"<table:table>{row}</table:table>")


def empty_dicom_items(path):
    data = write_dicom(path, [], DeflatedExplicitVRLittleEndian).read_bytes()
    meta = data[: 144 + struct.unpack_from("<I", data, 140)[0]]
    items = (
        struct.pack("<HH2s2xi", 0x5400, 0x0100, b"SQ", -1) + b"\xfe\xff\0\xe0\0\0\0\0" * 5_000_000
    )
    path.write_bytes(meta + zlib.compress(items, wbits=-15))


def many_mat_leads(path):
    savemat(path, {"ecg": np.zeros((40, 3_000_000), np.int16)}, do_compression=True)


def packed_pdf(path):
    path.write_bytes(b"%PDF-1.4\n1 0 obj\n<<>>stream\n" + zlib.compress(b"0 0 l\n" * 9_000_000))


CASES = {
    "sheets.xlsx": (stray_cells_on_many_sheets, "nearly all empty"),
    "text.ods": (repeated_text, "values in memory"),
    "items.dcm": (empty_dicom_items, "limit"),
    "leads.mat": (many_mat_leads, "40"),
    "a.pdf": (packed_pdf, "limit of 32 MB"),
    "days.parquet": (lambda path: zeros(path, 80_000_000, ["ECG"]), "30.9 days"),
    "leads.parquet": (
        lambda path: zeros(path, 6_000_000, [f"ECG{n}" for n in range(17)]),
        "17 ECG",
    ),
    "large.parquet": (lambda path: zeros(path, 60_000_000, ["ECG1", "ECG2"]), "memory ran out"),
    "text.parquet": (unused_text, "10 rows"),
    "members.csv.gz": (many_members, "values in memory"),
    "a.npz": (npz, "values in memory"),
    "export.zip": (apple_export, "values in memory"),
    "5.mat": (compressed_mat, "values in memory"),
    "73.mat": (sparse_hdf5, "values in memory"),
    "a.xlsx": (stray_cell, "nearly all empty"),
    "a.ods": (repeated_rows, "values in memory"),
    "a.scp": (long_scp_lead, "damaged"),
    "a.xml.gz": (packed_xml, "values in memory"),
}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    for name, (write, _) in CASES.items():
        write(folder / name)
    said = subprocess.check_output([sys.executable, "-c", CAPPED, *(folder / n for n in CASES)])
    return dict(zip(CASES, said.decode().splitlines(), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_the_limit_is_named_before_memory_is_taken(answers, name):
    assert CASES[name][1] in answers[name]
