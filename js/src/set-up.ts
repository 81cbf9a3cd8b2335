// Splits the API's options into a policy, which Rust compiles once, and the hooks of each call.

import type * as Wasm from "#wasm";
import { Cache } from "./cache.ts";
import { directoryHook, extractorHook, kyaHook, limiterHook, nonceHooks } from "./callbacks.ts";
import { expect, expectFunction, expectObject, toJson } from "./checks.ts";
import { partsOf } from "./directories.ts";
import { Instance, perInstance } from "./instance.ts";
import type { AuthenticatorOptions, KyaOptions, NetworkOptions, VerifyOptions } from "./options.ts";
import type { DirectoryEntry, Policy, PublicJwk, VerifySettings } from "./policy.ts";
import { IS_WORKERS, networkFor, networkNumber } from "./runtime.ts";
import type { Arrival } from "./serve.ts";

const gatesIn = perInstance(() => new Cache<Wasm.ApiGate>());

/** One set of options. Making it throws if they are wrong. Later changes to them have no effect. */
export class SetUp {
  readonly #policy: string;
  /** The entries that stand between the user's own directories, as JSON. Absent if there are no such directories. */
  readonly #entryRuns: string | undefined;
  readonly #network: NetworkOptions;
  /** Equal only for options that may share a gate. */
  readonly #key: string;
  readonly #hooks: Wasm.Hooks;
  readonly #verifyKya: KyaOptions["verify"];
  readonly #now: (() => number) | undefined;
  readonly #env: object | undefined;

  constructor(options: Omit<AuthenticatorOptions, "log">) {
    const { verify = {}, kya = {}, directory, blockAll = false, extractToolName, rateLimiter, env, ...fields } = options;
    expectObject(verify, "verify");
    expectObject(kya, "kya");
    const { nonceStore, now, testPublicKey, fetch, resolveHost, ...settings } = verify;
    const { verify: verifyKya, ...kyaSettings } = kya;
    expect(typeof blockAll === "boolean", "blockAll", "true or false");
    expect(now === undefined || typeof now === "function" || isTime(now), "now", "a number of seconds, or a function that gives one");
    expect(env === undefined || (typeof env === "object" && env !== null), "env", "an object");
    expectFunction(extractToolName, "extractToolName");
    expectFunction(verifyKya, "kya.verify");

    const parts = directory === undefined ? undefined : partsOf(directory);
    const runs = parts?.filter((part) => Array.isArray(part));
    const hasOwnDirectory = parts?.length !== runs?.length;
    const policy: Policy = { ...fields, verify: withTestKey(settings, testPublicKey), kya: kyaSettings };
    if (runs) policy.directory = runs.length === 1 ? runs[0]! : runs.flat();

    this.#policy = toJson(policy);
    this.#entryRuns = hasOwnDirectory ? toJson(runs!) : undefined;
    this.#network = { fetch, resolveHost };
    const network = networkNumber(this.#network);
    this.#key = network === 0 && !hasOwnDirectory ? this.#policy : `${network} ${this.#entryRuns} ${this.#policy}`;
    this.#verifyKya = verifyKya;
    this.#now = typeof now === "function" ? now : undefined;
    this.#env = env;
    this.#hooks = { blockAll, now: typeof now === "function" ? undefined : now, ...nonceHooks(nonceStore) };
    if (rateLimiter !== undefined) this.#hooks.allowCall = limiterHook(rateLimiter);
    if (extractToolName) this.#hooks.extractTools = extractorHook(extractToolName);
    if (hasOwnDirectory) this.#hooks.directories = parts!.map((part) => (Array.isArray(part) ? runs!.indexOf(part) : directoryHook(part)));

    const gate = this.#gate(Instance.current());
    // A variable can be a binding that must be awaited, so a request finds what is wrong with `env`.
    if (env === undefined) gate.check(this.#hooksFor(undefined));
  }

  /** Whether the gate sends the origin requests of its own. */
  get asksOrigin(): boolean {
    return this.#gate(Instance.current()).asksOrigin;
  }

  /** `request` is the user's own, of which the gate may have a clone. */
  start(instance: Instance, arrival: Arrival, purpose: keyof typeof Wasm.Purpose, request: Request): Wasm.TaskId<void> {
    // First, as the user's `now` may make the cache free a gate.
    const hooks = this.#hooksFor(request);
    return this.#gate(instance).start(...arrival, instance.wasm.Purpose[purpose], hooks, this.#env);
  }

  #hooksFor(request: Request | undefined): Wasm.Hooks {
    const hooks = this.#verifyKya ? { ...this.#hooks, verifyKya: kyaHook(this.#verifyKya, request!) } : this.#hooks;
    if (!this.#now || !request) return hooks;
    const now = this.#now();
    expect(isTime(now), "the result of now", "a number of seconds");
    return { ...hooks, now };
  }

  #gate(instance: Instance): Wasm.ApiGate {
    return gatesIn(instance).get(this.#key, () => {
      const policy = JSON.parse(this.#policy) as Policy;
      const withoutDigest = JSON.stringify({ ...policy, verify: { contentDigest: "optional", ...policy.verify } });
      const runs = this.#entryRuns === undefined ? undefined : (JSON.parse(this.#entryRuns) as DirectoryEntry[][]);
      const directoryPolicies = runs?.map((directory) => JSON.stringify({ ...policy, directory }));
      return new instance.wasm.ApiGate(this.#policy, withoutDigest, directoryPolicies, networkFor(this.#network), IS_WORKERS);
    });
  }
}

const isTime = (seconds: number): boolean => Number.isFinite(seconds) && seconds >= 0;

function withTestKey(settings: VerifySettings, key: VerifyOptions["testPublicKey"]): VerifySettings {
  if (key === undefined) return settings;
  expect(typeof key?.keyid === "string" && typeof key.base64 === "string", "testPublicKey", "{ keyid, base64 }");
  const { selfJwks = [] } = settings;
  const others = [(selfJwks as { keys?: unknown } | null)?.keys, selfJwks].find(Array.isArray) ?? [selfJwks];
  return { allowTestKeys: true, ...settings, selfJwks: [...(others as PublicJwk[]), { kty: "OKP", crv: "Ed25519", kid: key.keyid, x: key.base64 }] };
}
