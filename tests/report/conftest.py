import pytest

from smtflow.report.results import FORMAT


def compared(score, delta, runs=None):
    interval = [delta - 0.45, delta + 0.45] if delta else [0.0, 0.0]
    p_value = 0.004 if abs(delta) > 0.45 else 0.41 if delta else 1.0
    comparison = {"score": score, "delta": delta, "ci95": interval, "p_value": p_value, "runs": runs or [score]}
    return comparison | {"signature": "nrefs:1|case:lc|tok:13a"} | ({"spread": 0.2} if runs else {})


def system(gain, series, lines, runs=1):
    scores = {"bleu": 30, "chrf": 55, "ter": 50, "nist": 7, "meteor": 60}
    rounds = [{"round": number, "bleu": 31 + gain - 4 / 3**number} for number in range(5)]
    return {
        "tests": {
            "news": {
                metric: compared(score + gain, gain, [score + gain] * runs if runs > 1 else None)
                for metric, score in scores.items()
            }
        },
        "alignment": {
            "f1": 80 + gain,
            "aer": 20 - gain,
            "word_translations": 51234,
            "singleton_fertility": 1.25,
            "f1_by_frequency": [
                {"least": least, "most": most, "f1": f1 + 3 * gain}
                for least, most, f1 in ((1, 1, 50), (2, 5, 65), (6, None, 84))
            ],
            "jumps": {"values": [-1, 0, 1, 2], "probabilities": [0.1, 0.2 - gain / 20, 0.6 + gain / 20, 0.1]},
            "first_positions": {"values": [0, 1, 2], "probabilities": [0.7, 0.2, 0.1]},
        },
        "tuning": [{"rounds": rounds, "best_round": 4}] * runs,
        "baseline": "baseline",
        "figures": {"rules": 1200300, "decoding_seconds": 3.5},
        "sweep": {"series": series, "setting": "train_lines", "value": lines},
        "settings": {"align": {"preset": "hmm"}, "train_lines": lines},
    }


@pytest.fixture
def awkward():
    """A name with something to misread for each format."""
    return "=1+1 <b>a</b>|$x_1$ \\"


@pytest.fixture
def results(awkward):
    """Synthetic results with every optional part, Japanese and right-to-left text, and markup as data."""
    systems = {
        "baseline": system(0.0, "plain", 1000),
        "_sparse": system(0.9, "plain", 8000, runs=3),
        "日本語": system(0.2, "_other", 1000),
        awkward: system(-0.8, "_other", 8000),
    }
    systems["baseline"] |= {"differences": {}, "chosen": {"search.distortion_limit": 6, "align.l0.beta": 0.05}}
    systems["_sparse"] |= {
        "differences": {
            "align.preset": ["hmm", "hmm-l0"],
            "osm": [None, {"order": 5}],
            "search.distortion_limit": [6, 8],
        },
        "chosen": {"search.distortion_limit": 8, "align.l0.beta": 0.05},
    }
    systems["日本語"]["differences"] = {}
    systems[awkward]["differences"] = {"lm.file": [None, "<u>.arpa"]}
    grid = [(alpha, beta) for alpha in (10, 50) for beta in (0.5, 0.05, 0.005)]
    systems["_sparse"]["alignment"]["grid"] = [
        {"direction": "forward", "alpha": alpha, "beta": beta, "f1": 70 + alpha / 10 - beta} for alpha, beta in grid
    ]
    sentence = {"line": 7, "source": "彼は毎朝公園を散歩します。", "baseline_chrf": 41.0, "system_chrf": 88.0}
    arabic = {
        "reference": "يمشي في الحديقة كل صباح.",
        "baseline": "هو صباح يمشي الحديقة.",
        "system": "يمشي في الحديقة صباح.",
    }
    markup = {
        "reference": "<script>document.title = 'x'</script>",
        "baseline": "&amp; <img src=x>",
        "system": "a" * 200,
    }
    pair = {
        "line": 3,
        "source": ["彼", "は", "公園", "を", "散歩", "<b>"],
        "target": ["הוא", "מטייל", "בפארק", "</td>"],
        "sure": [[0, 0], [2, 2], [4, 1]],
        "possible": [[3, 2]],
        "links": {"baseline": [[0, 0], [1, 1], [2, 2]], "_sparse": [[0, 0], [2, 2], [4, 1], [5, 3]]},
    }
    return {
        "format": FORMAT,
        "title": "A <i>synthetic</i> experiment",
        "description": "All of these figures are synthetic.",
        "source": "ja",
        "target": "ar",
        "systems": systems,
        "sentence_examples": {"news": {"_sparse": {"gained": [sentence | arabic], "lost": [sentence | markup]}}},
        "alignment_examples": [pair],
        "settings": {"text": {"case": "lower"}},
        "data": [
            {
                "role": "train.source",
                "path": "/corpora/" + "long-name/" * 9 + "<u>.ja",
                "sha256": "ab" * 32,
                "lines": 8000,
            }
        ],
        "versions": {"smtflow": "0.1", "sacrebleu": "2.6"},
        "stages": [
            {"stage": "prepare", "seconds": 2.0, "cpu_seconds": 1.5, "peak_mb": 90.0, "exact": True},
            {
                "stage": "tune",
                "systems": ["baseline", awkward],
                "seconds": 21.5,
                "cpu_seconds": 40.1,
                "peak_mb": 1400.2,
                "exact": True,
            },
        ],
    }
