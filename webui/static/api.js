// Asks the logger for everything that the page shows.

// Wi-Fi at the edge of its range stalls rather than fails.
const TIMEOUT_MS = 4000;

export class Refusal extends Error {}

async function get(path) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), TIMEOUT_MS);
  try {
    const response = await fetch(path, { signal: abort.signal });
    const body = await response.json();
    if (!response.ok) throw new Refusal(body.error);
    return body;
  } finally {
    clearTimeout(timer);
  }
}

// `chosen` is a site's name, or null for the one being recorded (failing that, the latest).
export async function fetchSnapshot(chosen) {
  const [status, { sites }] = await Promise.all([get("api/status"), get("api/sites")]);
  const names = sites.map((site) => site.name);
  const name = chosen ?? status.recording ?? names.at(-1);
  const result = names.includes(name) ? await get(`api/sites/${encodeURIComponent(name)}`) : null;
  return { status, names, result };
}
