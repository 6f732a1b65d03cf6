"""Write the decoder's settings as the file that is shipped beside the weights."""

from dataclasses import asdict

from ecgdvc.analysis.rhythm.settings import FILE
from stages.layout import SHIPPED
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from stages.shipped.rhythm_settings import decoder_settings


def main(params: Params) -> None:
    write_json(SHIPPED / FILE, {"format_version": 1, "settings": asdict(decoder_settings(params))})


if __name__ == "__main__":
    run(main, needs_device=False)
