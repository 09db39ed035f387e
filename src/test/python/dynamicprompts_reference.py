"""What dynamicprompts makes of templates, and how fast. Prints JSON.

python dynamicprompts_reference.py results|speed WILDCARD_FOLDER CASES.json
"""

import json
import sys
import time
from pathlib import Path
from random import Random

from dynamicprompts.enums import SamplingMethod
from dynamicprompts.generators import CombinatorialPromptGenerator, RandomPromptGenerator
from dynamicprompts.parser.parse import parse
from dynamicprompts.sampling_context import SamplingContext
from dynamicprompts.wildcards import WildcardManager

BATCH = 1000


def results(lists: WildcardManager, case: dict) -> list[str]:
    """Every result, or those of that many random draws."""
    if case["draws"]:
        # One at a time, since within a batch the peer keeps a variable that is drawn once.
        context = SamplingContext(SamplingMethod.RANDOM, lists, rand=Random(1))
        tree = parse(case["template"])
        prompts = [str(prompt) for _ in range(case["draws"]) for prompt in context.sample_prompts(tree, 1)]
    else:
        prompts = CombinatorialPromptGenerator(lists).generate(case["template"])
    return sorted({" ".join(prompt.split()) for prompt in prompts})


def speed(lists: WildcardManager, case: dict) -> float:
    """Expansions for each second of processor time, in batches, with the lists already loaded."""
    generator = RandomPromptGenerator(lists, seed=1)
    generator.generate(case["template"], BATCH)
    count = 0
    start = time.process_time()
    while time.process_time() - start < case["seconds"]:
        count += len(generator.generate(case["template"], BATCH))
    return count / (time.process_time() - start)


def main() -> None:
    task, folder, cases = sys.argv[1:]
    lists = WildcardManager(Path(folder))
    run = {"results": results, "speed": speed}[task]
    print(json.dumps([run(lists, case) for case in json.loads(Path(cases).read_text(encoding="utf-8"))]))


if __name__ == "__main__":
    main()
