"""Runs one of ecgdatakit's parsers, and takes the rhythm leads and the start from its record."""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring, tostring

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.contents import Channel, Contents, in_memory
from ecgdvc.io.channels.leads import is_named_as_ecg
from ecgdvc.io.channels.limits import check_fits_in_memory
from ecgdvc.io.channels.timeline import plausible
from ecgdvc.io.libraries import scratch_file
from ecgdvc.io.reader import Head, decoding, from_extra
from ecgdvc.io.stretches import on_one_time_line
from ecgdvc.io.tables.columns import as_samples
from ecgdvc.io.tables.text_file import open_text, text_size

# What the library's warnings mean, for those that bear on the samples.
_WARNINGS = {
    r"CRC": "a checksum is wrong, so the samples may be damaged",
    r"Additional rhythm|Section 12": "it holds a further rhythm waveform, which was not read",
    r"Unrecognised sequences ignored in the rhythm": "sequences that are no leads were left out",
}
_VALUES_PER_XML_BYTE = 2  # parsed, a byte of XML takes the memory of two samples


def parsed(path: Path, format_name: str, parser: str) -> tuple[Any, tuple[str, ...]]:
    """The record that the parser `module.Class` makes of the file, and our warnings."""
    module, _, name = parser.partition(".")
    parser_class = getattr(from_extra(f"ecgdatakit.parsing.parsers.{module}", format_name), name)
    from ecgdatakit import UnsupportedFormatError

    with decoding(format_name) as caught:
        try:
            record = parser_class().parse(path)
        except UnsupportedFormatError:
            raise EcgdvcError(
                f"it uses a version or a compression of {format_name} that cannot be read; "
                "export it uncompressed, or as DICOM"
            ) from None
    said = " ".join(str(warning.message) for warning in caught)
    return record, tuple(ours for theirs, ours in _WARNINGS.items() if re.search(theirs, said))


def lead_channel(lead: Any, exact_hz: float | None = None) -> Channel:
    """`exact_hz` is the rate of the stated interval, which the library rounds to a whole number."""
    is_rounding = exact_hz is None or abs(lead.sampling_rate / exact_hz - 1) < 5e-4
    samples = as_samples(lead.samples * lead.resolution + lead.offset, 0)
    return Channel(
        lead.label if is_named_as_ecg(lead.label) else f"ECG {lead.label}",
        lead.resolution_unit,
        lead.sampling_rate if is_rounding else exact_hz,
        len(samples),
        in_memory(samples),
    )


def cart_contents(
    format_name: str,
    record: Any,
    groups: list[tuple[float, list[Channel]]],
    warnings: tuple[str, ...],
) -> Contents:
    """`groups` are leads with the time at which they begin, as carts may record them in turn."""
    start = plausible(record.recording.date)
    return Contents(format_name, on_one_time_line(groups), warnings=warnings, start=start)


def has_xml_root(head: Head, name: str) -> bool:
    """Whether the file is XML, in any encoding, with the element `name` near its top."""
    return head.text.lstrip().startswith("<") and bool(
        re.search(rf"<(\w+:)?{name}[\s>]", head.text)
    )


def xml_root(path: Path, format_name: str) -> Element:
    """The document, without namespaces. Entities are refused, and no DTD is fetched."""
    check_fits_in_memory(text_size(path) * _VALUES_PER_XML_BYTE)
    with open_text(path) as file:
        # The declared encoding is often not the one in which the file was saved.
        text = re.sub(r"^\s*<\?xml[^>]*>", "", file.read())
    if "<!ENTITY" in text:
        raise EcgdvcError(
            "the XML declares entities, which can expand past the size limits; "
            "export it again without them"
        )
    with decoding(format_name):
        root = fromstring(text)
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root


def parsed_xml(
    root: Element, children: list[Element], format_name: str, parser: str
) -> tuple[Any, tuple[str, ...]]:
    """As `parsed`, for a document of only `children`, which should leave out the subject's."""
    pruned = Element(root.tag, root.attrib)
    pruned.extend(children)
    with decoding(format_name):
        content = tostring(pruned, "utf-8")
    with scratch_file("waveforms.xml", content) as path:
        return parsed(path, format_name, parser)
