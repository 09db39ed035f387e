"""Runs a folder of ComfyUI workflows through Easel, and judges the graphs that it sends.

Usage: workflow_survey.py EASEL_URL KEY WORKFLOWS PORT COMFYUI_URL FOLDER EXPORTS

Easel's `comfyui_url` is this script's PORT, where it answers with the nodes of the real ComfyUI and draws nothing.
WORKFLOWS is Easel's folder for them, and EXPORTS comes from comfy_export.py. It prints JSON.
"""

import base64
import json
import re
import shutil
import sys
import threading
import time
import urllib.parse
import urllib.request
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from pathlib import Path

from comfy_evaluation import Evaluation, is_link

PNG = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAEAAAABACAAAAACPAi4CAAAAKUlEQVR42u3MQREAAAwCIKMb3RD77SAA"
    "6VEEAoFAIBAIBAKBQCAQfA8G320AeXC6efoAAAAASUVORK5CYII="
)
PROMPT, EXCLUDED, UPLOAD = "a fox", "zebras", "uploaded.png"
SEED, SIZE, STEPS, CFG = 7, (1344, 768), 37, 3.25
MODEL_FILE = re.compile(r".*\.(safetensors|sft|ckpt|gguf|pth?|bin)")


class StandIn(BaseHTTPRequestHandler):
    nodes, files, sent = {}, [], []

    def do_GET(self):
        path = urllib.parse.unquote(self.path)
        if path.startswith("/object_info/"):
            kind = path.removeprefix("/object_info/")
            self.reply({kind: with_files(self.nodes[kind], self.files)} if kind in self.nodes else {})
        elif path.startswith("/history/"):
            self.reply({"job": {"outputs": {"1": {"images": [{"filename": "a.png", "type": "output"}]}}}})
        else:
            self.reply(PNG if path.startswith("/view") else {})

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.path == "/prompt":
            self.sent.append(json.loads(body)["prompt"])
        self.reply({"prompt_id": "job", "name": UPLOAD})

    def reply(self, body):
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass


def with_files(definition, files):
    """As if the workflow's models were installed."""
    required = {
        name: [files] if name in ("ckpt_name", "unet_name") else spec
        for name, spec in definition["input"].get("required", {}).items()
    }
    return {**definition, "input": {**definition["input"], "required": required}}


def renumbered(sent, own):
    """With the editor's ids, since it gives new ones to nodes of subgraphs that clash."""
    ids = {}

    def pair(node, other):
        if node not in ids and other in own and sent[node]["class_type"] == own[other].get("class_type"):
            ids[node] = other
            for name, link in sent[node]["inputs"].items():
                if is_link(link) and is_link(own[other]["inputs"].get(name)):
                    pair(str(link[0]), str(own[other]["inputs"][name][0]))

    for node in sorted(sent, key=lambda node: node.count(":")):
        pair(node, node)
        for other in own:
            if other not in ids.values() and ":" in node and node.split(":")[0] == other.split(":")[0]:
                pair(node, other)

    def relinked(value):
        return [ids.get(value[0], value[0]), value[1]] if is_link(value) else value

    return {
        ids.get(node, node): {**entry, "inputs": {name: relinked(value) for name, value in entry["inputs"].items()}}
        for node, entry in sent.items()
    }


def changes(own, sent, exact):
    """What differs from the editor's export, when only a prompt and a seed were given."""
    for node, entry in sent.graph.items():
        before = own.graph.get(node, {"inputs": {}})["inputs"]
        for name in {*before, *entry["inputs"]} if exact else before:
            was, now = before.get(name), entry["inputs"].get(name)
            meant = (
                PROMPT in str(now)
                or (now == SEED and ("seed" in name or name == "value"))
                or (name, now) == ("batch_size", 1)
            )
            # The editor also exports widgets of its own, such as a preview's.
            declared = any(
                name.split(".")[0] in group
                for group in StandIn.nodes.get(sent.kind(node), {}).get("input", {}).values()
            )
            if was != now and not meant and (declared or not exact):
                yield "export", f"{name} of {node} is {now!r:.80}, not {was!r:.80}"


def prompt_faults(own, sent, samplers):
    for sampler in samplers:
        for text in sent.prompts(sampler, negative=False):
            if PROMPT not in text:
                yield "prompt", f"{sampler} is told {text!r:.80}"
            elif any(len(old) > 20 and old in text for old in own.prompts(sampler, negative=False)):
                yield "prompt", f"{sampler} keeps the author's prompt"
        shared = set(own.prompts(sampler, negative=False)) & set(own.prompts(sampler, negative=True)) - {""}
        if not shared and any(PROMPT in text for text in sent.prompts(sampler, negative=True)):
            yield "negative", f"{sampler} is told to avoid the prompt"
        if sent.setting(sampler, "seed", "noise_seed") not in (SEED, None):
            yield "seed", f"{sampler} keeps its own"


def option_faults(own, sent, output):
    samplers = sent.samplers(output)
    first = samplers[0]
    if sent.setting(first, "steps") != STEPS:
        yield "stp", f"{sent.setting(first, 'steps')}"
    if sent.setting(first, "cfg", "cfg_conds") != CFG:
        yield "cs", f"{sent.setting(first, 'cfg')}"
    if not any(EXCLUDED in text for text in sent.prompts(first, negative=True)):
        yield "--no", "is not in the negative prompt"
    for earlier, later in pairwise(samplers):
        if own.setting(later, "start_at_step") == own.setting(earlier, "end_at_step") is not None:
            share = own.setting(later, "start_at_step") / own.setting(later, "steps")
            marks = {sent.setting(later, "start_at_step"), sent.setting(earlier, "end_at_step")}
            if sent.setting(later, "steps") != STEPS or marks != {round(share * STEPS)}:
                yield "handover", f"{earlier} to {later} at {marks}"
    start, end = sent.size([first, 0]), sent.size([output, 0])
    if start != SIZE or not end or abs(end[0] / end[1] - SIZE[0] / SIZE[1]) > 0.06:
        yield "size", f"starts at {start} and ends at {end}"
    for text in sent.prompts(first, negative=False):
        before = own.size([first, 0])
        if before and start == SIZE and re.search(rf"width\W+{before[0]}\b", text):
            yield "size", "the prompt names the earlier width"
    for node in sent.upstream(output):
        if own.size([node, 0]) == own.size([first, 0]) and start == SIZE and sent.size([node, 0]) not in (SIZE, None):
            yield "size", f"{node} stays at {sent.size([node, 0])}"


def faults_of(own, sent, run, exact):
    """Pairs of a topic and what is wrong."""
    if len(sent.outputs()) != 1:
        return [("graph", f"{len(sent.outputs())} pictures")]
    output = sent.outputs()[0]
    faults = list(prompt_faults(own, sent, sent.samplers(output)))
    saved = [node for node in own.outputs() if own.kind(node) != "PreviewImage"]
    if any(set(own.samplers(node)) - set(sent.samplers(output)) for node in saved):
        faults.append(("results", "a saved picture is left out"))
    if run == "plain":
        faults += changes(own, sent, exact)
    elif run == "options":
        faults += option_faults(own, sent, output)
    elif not any(sent.inputs(node).get("image") == UPLOAD for node in sent.upstream(output)):
        faults.append(("picture", "the attachment is not loaded"))
    return faults


def reasons(own, faults):
    """For each kind of warning: its words, the faults that it owns up to, and whether it is true of this workflow."""
    topics = {topic for topic, _ in faults}
    nodes = {node for output in own.outputs() for node in own.upstream(output)}
    kinds = Counter(own.kind(node) for node in nodes)
    texts = {text for output in own.outputs() for node in own.samplers(output) for text in own.prompts(node, False)}
    linked = any(is_link(own.inputs(node).get(name)) for node in nodes for name in ("text", "prompt"))
    return [
        ("makes several pictures", {"results"}, len(own.outputs()) > 1),
        ("has different prompts", set(), len(texts) > 1),
        ("joins several texts|has a node write", {"prompt"}, linked),
        ("its own picture", set(), kinds["LoadImage"] > 0),
        ("keeps its own in", set(), kinds["LoadImage"] > 1),
        ("size|shape", {"size"}, "size" in topics),
        ("`stp=`", {"stp"}, "stp" in topics),
        ("`cs=`", {"cs"}, "cs" in topics),
        ("`--no`|negative prompt", {"--no"}, "--no" in topics),
    ]


def judge(own, job, run, exact):
    if job["status"] != "done":
        return "refused", [job["error"]["message"]]
    faults = faults_of(own, Evaluation(renumbered(StandIn.sent[-1], own.graph)), run, exact)
    known = reasons(own, faults)
    untrue = []
    for warning in job["warnings"]:
        words, topics, true = next((each for each in known if re.search(each[0], warning)), ("", set(), False))
        faults = [fault for fault in faults if fault[0] not in topics]
        untrue += [] if true else [warning]
    if faults:
        return "wrong in silence", [": ".join(fault) for fault in faults]
    if untrue:
        return "untrue warning", untrue
    return "true warning" if job["warnings"] else "right", job["warnings"]


def run_job(url, key, request):
    def call(path, body=None):
        headers = {
            "Authorization": "Bearer " + key,
            "X-OpenWebUI-User-Id": "survey",
            "Content-Type": "application/json",
        }
        try:
            return json.load(urllib.request.urlopen(urllib.request.Request(url + path, body, headers)))
        except urllib.error.HTTPError as error:
            return {"status": "failed", **json.load(error)}

    job = call("/api/jobs", json.dumps(request).encode())
    while job["status"] in ("queued", "running"):
        time.sleep(0.2)
        job = call("/api/jobs/" + job["id"])
    return job


def survey(url, key, export):
    """The workflow's group and worst verdict, or None if it draws no still picture from a prompt."""
    own = Evaluation(export["graph"])
    if not any(own.prompts(node, False) for output in own.outputs() for node in own.samplers(output)):
        return None
    values = [value for node in own.graph.values() for value in node["inputs"].values()]
    StandIn.files = sorted({value for value in values if isinstance(value, str) and MODEL_FILE.fullmatch(value)})
    loads = all(any("LoadImage" in own.kind(node) for node in own.upstream(output)) for output in own.outputs())
    command = f"wf=case -p -a sd={SEED} {PROMPT}"
    requests = {"plain": {"message": "img " + command}}
    if loads:
        requests["edit"] = {"message": "img:edit " + command, "images": [base64.b64encode(PNG).decode()]}
    else:
        requests["options"] = {"message": f"img sz={SIZE[0]}x{SIZE[1]} stp={STEPS} cs={CFG} {command} --no {EXCLUDED}"}
    verdicts = [
        judge(own, run_job(url, key, request), run, export["format"] == "Save") for run, request in requests.items()
    ]
    order = ["right", "true warning", "untrue warning", "refused", "wrong in silence"]
    verdict, notes = max(verdicts, key=lambda each: order.index(each[0]))
    return {
        "group": "with a picture" if loads else "from text",
        "format": export["format"],
        "verdict": verdict,
        "notes": notes,
    }


def main(url, key, workflows, port, comfyui, folder, exports):
    StandIn.nodes = json.load(urllib.request.urlopen(comfyui + "/object_info"))
    threading.Thread(target=ThreadingHTTPServer(("127.0.0.1", int(port)), StandIn).serve_forever, daemon=True).start()
    results = {}
    for path in sorted(Path(exports).rglob("*.json")):
        name = path.relative_to(exports).with_suffix("")
        export = json.loads(path.read_text())
        if "graph" in export:
            copy = shutil.copyfile(Path(folder) / name, Path(workflows) / ("case" + name.suffix))
            results[str(name)] = survey(url, key, export)
            copy.unlink()
    results = {name: result for name, result in results.items() if result}
    counts = Counter(f"{result['group']}: {result['verdict']}" for result in results.values())
    json.dump({"counts": dict(sorted(counts.items())), "workflows": results}, sys.stdout, indent=1)


if __name__ == "__main__":
    main(*sys.argv[1:])
