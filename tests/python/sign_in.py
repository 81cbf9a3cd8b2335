"""Signs in with the official Python MCP client, and prints what it saw as JSON."""

import asyncio
import json
import sys

import httpx2
from mcp import Client
from mcp.client.oauth import BrowserAuth
from mcp.client.streamable_http import streamable_http_client


async def main(url, mode, cart):
    visits = []

    async def browse(page):
        """Stands in for the user's browser, and returns the scopes that were asked for."""
        async with httpx2.AsyncClient(follow_redirects=True, trust_env=False) as browser:
            hops = (await browser.get(page)).history
        return next(hop.url.params["scope"] for hop in hops if "scope" in hop.url.params)

    async def open_url(page):
        visits.append(asyncio.create_task(browse(page)))

    async with httpx2.AsyncClient(auth=BrowserAuth("test", open_url=open_url), trust_env=False) as http:
        async with Client(streamable_http_client(url, http_client=http), mode=mode) as client:
            tools = [tool.name for tool in (await client.list_tools()).tools]
            found = await client.call_tool("search", {"query": "green"})
            bought = await client.call_tool("checkout", {"id": cart})
    asked = [sorted(set(scopes.split()) - {"offline_access"}) for scopes in await asyncio.gather(*visits)]
    seen = {"tools": tools, "found": json.loads(found.content[0].text)[0]["id"], "asked": asked}
    print(json.dumps({**seen, "bought": "order" in json.loads(bought.content[0].text)}))


asyncio.run(main(*sys.argv[1:]))
