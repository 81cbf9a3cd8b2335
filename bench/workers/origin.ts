// The origin behind every contender. It reads the body, and says how long it was.

const lists = new Map<string, string>();

function list(size: string): string {
  if (!lists.has(size)) {
    const tools = Array.from({ length: Number(size) }, (_, n) => ({
      name: n % 2 ? `get_${n}` : `admin_${n}`,
      description: "Looks one thing up in the catalogue",
      inputSchema: { type: "object", properties: { id: { type: "string" } } },
    }));
    lists.set(size, JSON.stringify({ jsonrpc: "2.0", id: 1, result: { tools } }));
  }
  return lists.get(size)!;
}

export default {
  async fetch(request: Request): Promise<Response> {
    const { byteLength } = await request.arrayBuffer();
    const size = request.url.split("?tools=")[1];
    const body = size ? list(size) : `{"jsonrpc":"2.0","id":1,"result":{"bytes":${byteLength}}}`;
    return new Response(body, { headers: { "content-type": "application/json" } });
  },
};
