"""A peer reads one lead and finds its beats: `python -m benchmarks.peers NAME RECORD`."""

import sys


def count_beats(peer: str, record: str) -> int:
    import wfdb

    lead, about = wfdb.rdsamp(record, channels=[0])
    lead, fs_hz = lead[:, 0], about["fs"]
    if peer == "sleepecg":
        import sleepecg

        return len(sleepecg.detect_heartbeats(lead, fs_hz))
    if peer == "NeuroKit2":
        import neurokit2

        cleaned = neurokit2.ecg_clean(lead, sampling_rate=fs_hz)
        return len(neurokit2.ecg_peaks(cleaned, sampling_rate=fs_hz)[1]["ECG_R_Peaks"])
    from wfdb.processing import xqrs_detect

    return len(xqrs_detect(lead, fs_hz, verbose=False))


if __name__ == "__main__":
    print(count_beats(*sys.argv[1:]))
