// Polling. A hidden tab asks for nothing, so it costs the daemon nothing.

const RETRY_MS = 1000;

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function visible() {
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
  }
}

// poll hands each changed answer of a route to onData, and each failure to
// onError, until signal aborts. An unchanged answer calls onSame.
export async function poll(route, { query, every, signal, onData, onError, onSame }) {
  let tag = null;
  for (await visible(); !signal.aborted; await visible()) {
    const started = performance.now();
    let data;
    try {
      const response = await fetch(`api/${route}?${new URLSearchParams(query())}`, {
        signal,
        cache: "no-store",
        headers: tag ? { "If-None-Match": tag } : {},
      });
      if (response.status !== 304) {
        if (!response.ok) throw new Refusal(response.status, (await response.text()).trim());
        const isJSON = response.headers.get("Content-Type") === "application/json";
        data = await (isJSON ? response.json() : response.arrayBuffer());
        tag = response.headers.get("ETag");
      }
    } catch (error) {
      if (signal.aborted) return;
      tag = null;
      onError(error instanceof Refusal ? error : new Refusal(0, "the daemon does not answer"));
      await sleep(RETRY_MS);
      continue;
    }
    if (signal.aborted) return;
    if (data) onData(data);
    else onSame?.();
    await sleep(Math.max(every / 4, every - (performance.now() - started)));
  }
}
