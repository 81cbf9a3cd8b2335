"""Uses the official Python MCP client against a URL, and prints what it saw as JSON."""

import asyncio
import json
import sys

from mcp import Client, MCPError


async def main(url, mode):
    progress = []

    async def on_progress(done, total, message):
        progress.append(done)

    async with Client(url, mode=mode) as client:
        tools = [tool.name for tool in (await client.list_tools()).tools]
        found = await client.call_tool("search", {"query": "green"}, progress_callback=on_progress)
        try:
            await client.call_tool("checkout", {"id": "cart_1"})
            refusal = None
        except MCPError as error:
            refusal = error.data["reason"]
        seen = {"version": client.protocol_version, "tools": tools, "progress": progress, "refusal": refusal}
        print(json.dumps({**seen, "found": json.loads(found.content[0].text)[0]["id"]}))


asyncio.run(main(*sys.argv[1:]))
