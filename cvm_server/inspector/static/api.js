// Calls to the inspector's server. Every failure is a Refusal with a code and a message for a person.

const PATIENCE_MILLISECONDS = 30_000;

const token = new URLSearchParams(location.search).get("token");

export class Refusal extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export const read = (name, query) =>
  call(`api/${name}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(PATIENCE_MILLISECONDS) });

export const change = (name, fields) => call(`api/${name}`, { method: "POST", body: JSON.stringify(fields) });

async function call(url, options) {
  let response, body;
  try {
    response = await fetch(url, { ...options, headers: { Authorization: `Bearer ${token}` } });
    body = await response.text();
  } catch {
    throw new Refusal("DISCONNECTED", "The inspector does not answer. Is “cvm ui” still running?");
  }
  if (response.ok) return JSON.parse(body);
  if (response.headers.get("Content-Type") !== "application/json") throw new Refusal("REFUSED", body);
  const { code, message } = JSON.parse(body);
  throw new Refusal(code, message);
}
