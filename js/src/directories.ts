// The directories. Those that a policy file could describe become its entries, so that Rust reads them.

import { Cache } from "./cache.ts";
import { expect, expectObject, hasMethod } from "./checks.ts";
import { Instance, perInstance } from "./instance.ts";
import type { Directory, Signer } from "./options.ts";
import type { DirectoryEntry } from "./policy.ts";
import { networkFor } from "./runtime.ts";

/** Entries of a policy, or a directory of the user's own. */
export type Part = DirectoryEntry[] | Directory;

class Described implements Directory {
  readonly #parts: Part[];
  readonly resolve: Directory["resolve"];

  constructor(parts: Part[], resolve: Directory["resolve"]) {
    this.#parts = parts;
    this.resolve = resolve;
    Object.freeze(this);
  }

  static partsOf(directory: object): Part[] | undefined {
    return #parts in directory ? directory.#parts : undefined;
  }
}

/** @internal */
export function partsOf(directory: Directory | readonly DirectoryEntry[]): Part[] {
  if (Array.isArray(directory)) return [directory];
  expect(hasMethod(directory, "resolve"), "directory", "a list of entries, or have resolve(signer)");
  return Described.partsOf(directory) ?? [directory as Directory];
}

/**
 * A fixed list of agents, by their keys' thumbprints. The keys themselves come from `verify` or
 * from `Signature-Agent`.
 *
 * @example
 * const directory = staticDirectory({ "poqkLGiymh_W0uP6PZFw-dvez3QJT5SolqXBCW38r0U": "partner" });
 */
export function staticDirectory(map: Readonly<Record<string, string | { agentId: string }>> | ReadonlyMap<string, string | { agentId: string }>): Directory {
  if (!(map instanceof Map)) expectObject(map, "the map of staticDirectory");
  const pairs: [string, string | { agentId: string }][] = map instanceof Map ? [...map] : Object.entries(map);
  const entries = pairs.map(([keyid, agent]) => ({ agentId: typeof agent === "string" ? agent : agent?.agentId, keyids: [keyid] }));
  return new Described([entries], ({ keyid }) => {
    const entry = entries.find(({ keyids }) => keyids[0] === keyid);
    return entry ? { agentId: entry.agentId } : null;
  });
}

const remoteDirectories = perInstance(() => new Cache<InstanceType<Instance["wasm"]["RemoteDirectory"]>>());

/**
 * The agents in a file `{ "agents": [entries] }` at an https URL. It is cached as a key set is.
 *
 * @example
 * const directory = httpDirectory({ url: "https://list.shop.example/agents.json" });
 */
export function httpDirectory(options: { url: string }): Directory {
  expect(typeof options?.url === "string", "the url of httpDirectory", "a string");
  const { url } = options;
  return new Described([[{ ...options }]], async ({ keyid, signatureAgent }) => {
    const instance = Instance.current();
    const remote = remoteDirectories(instance).get(url, () => new instance.wasm.RemoteDirectory(url, networkFor({})));
    const answer = await instance.run(remote.agent(keyid, signatureAgent));
    if ("error" in answer) throw new Error(answer.error);
    return answer.agentId === null ? null : { agentId: answer.agentId };
  });
}

/**
 * Several directories, of which the first that knows the signer wins. If one fails, those after it
 * are not asked. A list of a policy's entries may stand among them.
 *
 * @example
 * const directory = composeDirectories(httpDirectory({ url }), { resolve: ({ keyid }) => env.PARTNERS.get(keyid) });
 */
export function composeDirectories(...list: (Directory | readonly DirectoryEntry[])[]): Directory {
  const parts: Part[] = [];
  for (const part of list.flatMap(partsOf)) {
    const last = parts.at(-1);
    if (Array.isArray(last) && Array.isArray(part)) parts[parts.length - 1] = [...last, ...part];
    else parts.push(part);
  }
  return new Described(parts, async (signer: Signer) => {
    for (const directory of list) {
      expect(!Array.isArray(directory), "a directory that is asked directly", "made of directories, not of a policy's entries");
      const agent = (await (directory as Directory).resolve(signer)) ?? null;
      if (agent !== null) return agent;
    }
    return null;
  });
}
