// The parts of WebMCP that the script uses. TypeScript's DOM library has none of them yet.

export interface Tool {
  name: string;
  description: string;
  execute(input: object, call?: { signal?: AbortSignal }): unknown;
}

export interface Registration {
  signal?: AbortSignal;
}

export interface ModelContext {
  registerTool(tool: Tool, registration?: Registration): Promise<void>;
  getTools?(): Promise<{ name: string; window: unknown }[]>;
}

export interface ToolSubmitEvent extends SubmitEvent {
  agentInvoked?: boolean;
  respondWith(result: unknown): void;
}

type Host = { modelContext?: ModelContext } | undefined;

/** Early builds put it on `navigator`. A server that renders the page has no `document`. */
export const modelContext = (): ModelContext | undefined => (globalThis.document as Host)?.modelContext ?? (globalThis.navigator as Host)?.modelContext;
