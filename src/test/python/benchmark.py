"""Loads a full-size SD1.5 checkpoint and draws 512x512 in 4 LCM steps, with Easel and with diffusers. Linux only.

Run it from the checkout with the Python of the diffusers peer: benchmark.py FOLDER. The folder needs 7 GB.
"""

import json
import os
import re
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

PROMPT = "a city at night"


def peak_gigabytes(pid):
    return int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text()).group(1)) * 1024 / 1e9


def with_diffusers(models):
    import diffusers
    import diffusers_reference
    import random_checkpoint

    start = time.monotonic()
    pipeline = diffusers_reference.load_single_file(
        random_checkpoint.FULL, models / "sd15.safetensors", models / "tokenizer"
    )
    pipeline.scheduler = diffusers.LCMScheduler.from_config(pipeline.scheduler.config)
    loaded = time.monotonic()
    pipeline(PROMPT, width=512, height=512, num_inference_steps=4, guidance_scale=1)
    print(json.dumps({"load": loaded - start, "draw": time.monotonic() - loaded, "peak": peak_gigabytes("self")}))


def with_easel(home):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = {"EASEL_HOME": str(home), "EASEL_PORT": str(port), "EASEL_API_KEY": "key", "EASEL_OFFLINE": "true"}
    service = subprocess.Popen(["./easel", "serve"], env=os.environ | environment, stdout=subprocess.PIPE, text=True)
    try:
        next(line for line in service.stdout if "ready" in line)
        command = f"img mdl=sd15 sz=512 stp=4 cs=1 smp=lcm -p -a {PROMPT}"
        request = urllib.request.Request(
            f"http://127.0.0.1:{port}/v1/chat/completions",
            json.dumps({"stream": True, "messages": [{"role": "user", "content": command}]}).encode(),
            {"Authorization": "Bearer key", "X-OpenWebUI-Chat-Id": "chat", "Content-Type": "application/json"},
        )
        start = time.monotonic()
        with urllib.request.urlopen(request) as stream:
            next(line for line in stream if b'"Drawing"' in line)
            loaded = time.monotonic()
            next(line for line in stream if b"data:image/png" in line)
        return {"load": loaded - start, "draw": time.monotonic() - loaded, "peak": peak_gigabytes(service.pid)}
    finally:
        service.terminate()
        service.wait()


def write_model(models):
    import diffusers_reference
    import random_checkpoint

    diffusers_reference.write_clip_vocabulary(models / "tokenizer")
    random_checkpoint.write(random_checkpoint.FULL, models / "sd15.safetensors")


def main(home):
    os.environ |= {"HF_HUB_OFFLINE": "1", "HF_HUB_DISABLE_TELEMETRY": "1"}
    if len(sys.argv) > 2:
        return with_diffusers(home / "models")
    if not (home / "models/sd15.safetensors").exists():
        write_model(home / "models")
    for converted in home.glob("cache/weights/*"):
        converted.unlink()
    ours = with_easel(home)
    theirs = json.loads(subprocess.check_output([sys.executable, __file__, home, "peer"], stderr=subprocess.DEVNULL))
    for measure, unit in (("load", "s"), ("draw", "s"), ("peak", "GB")):
        mine, peers = ours[measure], theirs[measure]
        print(f"{measure}: Easel {mine:.1f} {unit}, diffusers {peers:.1f} {unit}, ratio {mine / peers:.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
