// It does nothing in a browser that has WebMCP of its own.

import { initializeWebMCPPolyfill } from "@mcp-b/webmcp-polyfill";

initializeWebMCPPolyfill();
