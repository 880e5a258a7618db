import io

from PIL import Image

from metsgraph.formats.jp2_boxes import boxes, failed_tests


def test_an_unfinished_packet_length_does_not_stop_the_check():
    """jpylyzer's own listing of a PLT segment never ends if the last byte says that more follow (table A.36)."""
    stream = io.BytesIO()
    Image.new("L", (64, 64)).save(stream, "JPEG2000", plt=True)
    data = bytearray(stream.getvalue())
    start = data.index(b"\xff\x58")
    data[start + 1 + int.from_bytes(data[start + 2 : start + 4])] |= 0x80
    for kept, faults in ((data, []), (data[:-2] + b"\0\0", ["foundEOCMarker"])):
        stream = io.BytesIO(kept)
        failed = failed_tests(stream, len(kept), list(boxes(stream, 0, len(kept))))
        assert [test for test in failed if test != "foundNextTilePartOrEOC"] == faults
