"""A long batch of generated claims, worst cases and needles: python -m tests.generated.batch"""

import argparse
import multiprocessing
from collections import Counter

from tests.generated import needles, pinned, programs, trial

TRIALS = {
    "claims": (trial.try_claim, 2000),
    "weighted-claims": (trial.try_weighted_claim, 1000),
    "habits": (trial.try_habits_in_a_claim, 1000),
    "worst-cases": (trial.try_worst_case, 500),
    "weighted-worst-cases": (trial.try_weighted_worst_case, 200),
    "values": (pinned.try_value, 2000),
    "weighted-values": (pinned.try_weighted_value, 1000),
    "habit-values": (pinned.try_habits_in_a_value, 1000),
    "ties": (pinned.try_tie, 300),
    "endings": (pinned.try_ending, 500),
    "programs": (programs.try_program, 3000),
    "needles": (needles.try_needles, 600),
    "weighted-needles": (needles.try_weighted_needles, 200),
    "wide-needles": (needles.try_wide_needles, 24),
    "worst-needles": (needles.try_worst_needles, 200),
}


def attempt(task):
    function, seed = task
    try:
        return function(seed)
    except trial.Wrong as wrong:
        print(f"WRONG: {function.__name__}({seed}): {wrong}", flush=True)
        return ["error" if "needless error" in str(wrong) else "WRONG"]


def shares(words):
    return ", ".join(f"{word} {k} ({k / words.total():.1%})" for word, k in words.most_common())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, (_, count) in TRIALS.items():
        more = f"run only what is named (default: {count})"
        parser.add_argument(f"--{name}", type=int, metavar="SEEDS", dest=name, help=more)
    parser.add_argument("--first", type=int, default=1000, metavar="SEED")
    parser.add_argument("--workers", type=int, default=2)
    arguments, is_clean = parser.parse_args(), True
    named = {name: count for name in TRIALS if (count := getattr(arguments, name))}
    for name in named or TRIALS:
        function, count = TRIALS[name]
        tasks = [(function, arguments.first + k) for k in range(named.get(name, count))]
        with multiprocessing.Pool(arguments.workers) as pool:
            words = Counter(word for words in pool.imap_unordered(attempt, tasks) for word in words)
        second = Counter({word: k for word, k in words.items() if word.startswith("recheck")})
        lines = filter(None, [shares(words - second), shares(second)])
        print(f"{name}, {len(tasks)} times: {'; '.join(lines)}", flush=True)
        is_clean &= not words["WRONG"] and not words["error"]
    return int(not is_clean)


if __name__ == "__main__":
    raise SystemExit(main())
