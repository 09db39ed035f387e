"""Has ComfyUI's own editor export the workflows of a folder that may draw a still picture.

Usage: comfy_export.py COMFYUI_URL FOLDER EXPORTS. What is in EXPORTS already is kept.
"""

import json
import re
import shutil
import struct
import sys
import urllib.request
from pathlib import Path

from playwright.sync_api import Error, sync_playwright

EDITOR_ONLY = {"Reroute", "PrimitiveNode", "Note", "MarkdownNote"}
EXPORT = """async workflow => {
  await window.app.loadGraphData(workflow, true, false);
  return (await window.app.graphToPrompt()).output;
}"""


def png_texts(data):
    position = 8
    while position < len(data):
        length, kind = struct.unpack(">I4s", data[position : position + 8])
        if kind == b"tEXt":
            yield data[position + 8 : position + 8 + length].decode("latin-1").split("\0", 1)
        position += length + 12


def workflow_in(path):
    if path.suffix == ".json":
        return json.loads(path.read_bytes())
    texts = dict(png_texts(path.read_bytes()))
    return json.loads(texts.get("prompt") or texts.get("workflow") or "null")


def classes_of(workflow):
    if "nodes" not in workflow:
        return {node.get("class_type", "") for node in workflow.values() if isinstance(node, dict)}
    subgraphs = workflow.get("definitions", {}).get("subgraphs", [])
    nodes = [node for graph in [workflow, *subgraphs] for node in graph["nodes"] if node.get("mode", 0) == 0]
    return {node["type"] for node in nodes} - EDITOR_ONLY - {subgraph["id"] for subgraph in subgraphs}


def may_draw(classes):
    names = " ".join(classes)
    return "Sampler" in names and re.search("(Save|Preview)Image", names) and not re.search("SaveVideo|Animated", names)


def main(url, folder, exports):
    known = set(json.load(urllib.request.urlopen(url + "/object_info")))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 400, "height": 300})
        page.route(lambda address: not address.startswith((url, "data:", "blob:")), lambda route: route.abort())
        page.goto(url, timeout=600_000)
        page.wait_for_function(
            "!!(window.app?.vueAppReady && window.LiteGraph?.registered_node_types.KSampler)", timeout=600_000
        )
        page.evaluate("window.app.canvas.pause_rendering = true")
        for path in sorted([*folder.rglob("*.json"), *folder.rglob("*.png")]):
            target = exports / (str(path.relative_to(folder)) + ".json")
            workflow = None if target.exists() else workflow_in(path)
            if not isinstance(workflow, dict) or not may_draw(classes_of(workflow)):
                continue
            if "nodes" not in workflow:
                result = {"format": "API" if path.suffix == ".json" else "picture", "graph": workflow}
            elif classes_of(workflow) - known:
                result = {"format": "Save", "lacks": sorted(classes_of(workflow) - known)}
            else:
                try:
                    result = {"format": "Save", "graph": page.evaluate(EXPORT, workflow)}
                except Error as error:
                    print(path, error.message, file=sys.stderr)
                    continue
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_text(json.dumps(result))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
