"""Uses Easel's tools through the official MCP SDK, and prints what came of each as JSON.

Usage: mcp_client.py URL KEY
"""

import json
import sys

import anyio
import httpx2
from mcp import Client
from mcp.client.streamable_http import streamable_http_client


def summary(result):
    return {
        "error": result.is_error,
        "text": result.content[0].text,
        "pictures": [item.mime_type for item in result.content[1:]],
    }


async def main(url, key):
    headers = {"Authorization": f"Bearer {key}", "X-OpenWebUI-User-Id": "sdk"}
    report = {"progress": []}

    async def note(progress, total, message):
        report["progress"].append([progress, message])

    async with (
        httpx2.AsyncClient(headers=headers, timeout=120) as http,
        Client(streamable_http_client(url, http_client=http)) as client,
    ):
        report["tools"] = {tool.name: tool.input_schema for tool in (await client.list_tools()).tools}
        drawn = await client.call_tool("draw", {"prompt": "mdl=sketch stp=6 -a a city"}, progress_callback=note)
        report["draw"] = summary(drawn)
        picture = drawn.content[1].data
        for tool, arguments in {
            "edit": {"prompt": "mdl=sketch -a at night", "picture": picture, "mask": None, "strength": 1},
            "describe": {"picture": picture},
            "audit": {"prompt": "a city"},
            "history": {},
        }.items():
            report[tool] = summary(await client.call_tool(tool, arguments))

        with anyio.CancelScope() as scope:

            async def stop(progress, total, message):
                scope.cancel()

            await client.call_tool("draw", {"prompt": "mdl=sketch stp=150 n=16 -a a forest"}, progress_callback=stop)
        report["after"] = summary(await client.call_tool("history", {"limit": 1}))
    print(json.dumps(report))


if __name__ == "__main__":
    anyio.run(main, *sys.argv[1:])
