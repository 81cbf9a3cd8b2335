// The shop's own sign-in. It asks for no password, since it is a demo.

import { randomUUID } from "node:crypto";
import { z } from "zod";

const SignIn = z.object({ name: z.string().trim().min(1).max(40) });
const ATTRIBUTES = "HttpOnly; SameSite=Lax; Path=/";

/** Each session's user. */
const users = new Map<string, string>();
const sessionOf = (request: Request): string => /(?<=(?:^|; *)sid=)[^;]*/.exec(request.headers.get("cookie") ?? "")?.[0] ?? "";

/** The page asks this, and so does the gate. */
export function whoIsSignedIn(request: Request): Response {
  const id = users.get(sessionOf(request));
  const headers = { "Cache-Control": "no-store" };
  return id === undefined ? Response.json({ error: "Nobody is signed in." }, { status: 401, headers }) : Response.json({ id }, { headers });
}

export async function signIn(request: Request): Promise<Response> {
  const sent = SignIn.safeParse(await request.json().catch(() => null));
  if (!sent.success) return Response.json({ error: "Give a name of 1 to 40 characters." }, { status: 400 });
  const session = randomUUID();
  users.set(session, sent.data.name);
  return Response.json({ id: sent.data.name }, { headers: { "Set-Cookie": `sid=${session}; ${ATTRIBUTES}` } });
}

export function signOut(request: Request): Response {
  users.delete(sessionOf(request));
  return Response.json({}, { headers: { "Set-Cookie": `sid=; Max-Age=0; ${ATTRIBUTES}` } });
}
