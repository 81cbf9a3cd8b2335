// Each way of running the gate, as options for `startGate`. All take the policy from `POLICY`.

import { request as httpRequest } from "node:http";
import { getRequestListener } from "@hono/node-server";
import express from "express";
import { Hono } from "hono";
import { Authenticator } from "webmcp-gate";
import { gate } from "webmcp-gate/hono";
import { gate as nodeGate } from "webmcp-gate/node";
import { bundleWorker } from "../../scripts/lib/library.ts";
import { builtWorker } from "../../scripts/lib/workerd.ts";
import { listen, ORIGIN } from "../support/gate.js";
import { mapStore } from "../support/stores.js";

const inWorkerd = async (source) => ({ worker: { modules: await bundleWorker(source) } });

/** `serve` makes a fetch handler from the gate's options and the origin. */
const onNode = (serve, overrideGlobalObjects) => ({
  async host({ bindings: { POLICY, ...env }, fetch, log }) {
    const options = { ...POLICY, verify: { ...POLICY.verify, nonceStore: mapStore(), fetch }, env, log };
    return listen(getRequestListener(serve(options, fetch), { overrideGlobalObjects }));
  },
});

/** `serve` makes a request listener from the middleware, and a handler that streams each request to the origin. */
const withMiddleware = (serve) => ({
  async host({ bindings: { POLICY, ...env }, web, log, fetch }) {
    const options = { ...POLICY, verify: { ...POLICY.verify, nonceStore: mapStore(), fetch }, env, log };
    const toOrigin = (request, response) => {
      const headers = { ...request.headers, "x-asked-host": ORIGIN };
      const sent = httpRequest(web + request.url, { method: request.method, headers }, (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)));
      request.pipe(sent.on("error", (error) => response.destroy(error)));
      response.on("close", () => sent.destroy());
    };
    return listen(serve(nodeGate(options), toOrigin));
  },
});

export const HOSTS = {
  "the stock Worker": () => ({}),

  "a Rust Worker": () => ({ worker: { modules: builtWorker("examples/worker/build") } }),

  "handle, in workerd": () => inWorkerd(`
    import { Authenticator } from "webmcp-gate";
    export default { fetch: (request, env, ctx) => new Authenticator({ ...env.POLICY, env }).handle(request, (admitted) => fetch(admitted), ctx) };`),

  "Hono, in workerd": () => inWorkerd(`
    import { Hono } from "hono";
    import { gate } from "webmcp-gate/hono";
    const app = new Hono();
    export default app
      .use(gate((c) => ({ ...c.env.POLICY, env: c.env, app })))
      .all("*", (c) => fetch(c.req.raw))
      .onError((error) => { throw error; });`),

  "handle, on Node": () => onNode((options, origin) => (request) => new Authenticator(options).handle(request, origin), false),

  "node:http": () => withMiddleware((guard, origin) => (request, response) => guard(request, response, () => origin(request, response))),

  "Express, after middleware that waits": () => withMiddleware((guard, origin) => express().use((_request, _response, next) => setTimeout(next, 2), guard, origin)),

  // This one replaces the global Request and Response, as @hono/node-server does by default. So it runs last.
  "Hono, on Node": () =>
    onNode((options, origin) => {
      const app = new Hono();
      app.use(gate({ ...options, app })).all("*", (c) => origin(c.req.raw));
      return app.onError((error) => Promise.reject(error)).fetch;
    }, true),
};
