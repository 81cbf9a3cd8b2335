// Answers every directory fetch with the key that is spelled out in its host name.

export default {
  fetch(request: Request): Response {
    const [first, second] = new URL(request.url).hostname.split(".");
    const x = btoa(`${first}${second}`.replace(/../g, (hex) => String.fromCharCode(Number.parseInt(hex, 16))));
    return Response.json({ keys: [{ kty: "OKP", crv: "Ed25519", x }] });
  },
};
