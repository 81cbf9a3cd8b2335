// Middleware that is mounted under a prefix never sees /.well-known, where a challenge says that the
// OAuth metadata is. So it serves the metadata under its prefix, and its challenges say so.

const METADATA = "/.well-known/oauth-protected-resource";
/** In a header, or with its quote escaped in a tool's result. */
const METADATA_HOST = /resource_metadata=\\?"https?:\/\/[^/"]+(?=\/\.well-known\/)/g;
/** A prefix may have a parameter, and so come from the caller. */
const PLAIN_PREFIX = /^(\/[\w.~%-]+)+$/;

let hasWarned = false;

/** Where one request met the middleware. */
export class Mount {
  readonly #prefix: string;

  /** `prefix` is the part of the path above the middleware, or `undefined` if it is on one route alone. */
  constructor(prefix: string | undefined) {
    this.#prefix = prefix && PLAIN_PREFIX.test(prefix) ? prefix : "";
    if (prefix !== undefined || hasWarned) return;
    hasWarned = true;
    console.warn(`webmcp-gate: the gate is on one route, and OAuth clients also ask for ${METADATA}. Give it that path too, or mount it for all paths under a prefix.`);
  }

  /** The URL at the root, if `url` asks for the metadata under the prefix. Such a request must reach no handler. */
  metadataUrl(url: string): string | undefined {
    const pathAt = url.indexOf("/", "https://".length);
    if (!this.#prefix || !url.startsWith(this.#prefix + METADATA, pathAt)) return undefined;
    return url.slice(0, pathAt) + url.slice(pathAt + this.#prefix.length);
  }

  /** One of the gate's own responses, with any challenge in it moved under the prefix. */
  async moveChallenge(response: Response): Promise<Response> {
    if (!this.#prefix || !response.headers.has("gate-reason")) return response;
    const move = (text: string): string => text.replace(METADATA_HOST, `$&${this.#prefix}`);
    const [headers, challenge] = [new Headers(response.headers), response.headers.get("www-authenticate")];
    if (challenge) headers.set("www-authenticate", move(challenge));
    return new Response(move(await response.text()) || null, { status: response.status, headers });
  }
}
