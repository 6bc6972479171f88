// The page's one connection to the robot.

const STALE_MS = 700; // status comes ten times a second
const SILENCE_MS = 3000; // then the socket is given up
const NOT_CONNECTED = { error: "The robot cannot be reached. Use its own button to stop it." };

class Robot extends EventTarget {
  status = null; // the last that came, however old
  live = false; // whether that is fresh
  #name = ownName();
  #socket = null;
  #replies = new Map();
  #lastId = 0;
  #silence = 0;
  #staling = 0;

  /** Connects, and gives the robot's options once there is a status. */
  async start() {
    addEventListener("offline", () => this.#goStale());
    this.#connect();
    for (;;) {
      await new Promise((resolve) => this.addEventListener("status", resolve, { once: true }));
      const options = await this.json("options").catch(() => null);
      if (options) return options;
    }
  }

  on(type, listener) {
    this.addEventListener(type, (event) => listener(event.detail));
  }

  /** Sends an action without waiting for its outcome. */
  send(type, fields = {}) {
    const open = this.#socket?.readyState === WebSocket.OPEN;
    if (open) this.#socket.send(JSON.stringify({ type, ...fields }));
    return open;
  }

  /** Sends an action, and gives the robot's reply. */
  ask(type, fields = {}) {
    const id = ++this.#lastId;
    if (!this.send(type, { ...fields, id })) return Promise.resolve(NOT_CONNECTED);
    return new Promise((resolve) => this.#replies.set(id, resolve));
  }

  /** Does what the user asked for. If the robot refuses, the page shows why. */
  async act(type, fields) {
    const { error } = await this.ask(type, fields);
    this.refuse(error);
    return !error;
  }

  /** Shows why something could not be done, or with null takes that away. */
  refuse(text) {
    this.#tell("refusal", text);
  }

  async get(name, patienceMs = 10_000) {
    if (!this.live) throw new Error(NOT_CONNECTED.error);
    const response = await fetch(`/api/${name}`, { signal: AbortSignal.timeout(patienceMs) });
    if (!response.ok) throw new Error(response.statusText);
    return response;
  }

  async json(name) {
    return (await this.get(name)).json();
  }

  /** Waits a little for a status that satisfies `condition`. */
  async until(condition, patienceMs) {
    const endMs = performance.now() + patienceMs;
    while (!condition(this.status) && performance.now() < endMs) await new Promise((resolve) => setTimeout(resolve, 50));
  }

  #connect() {
    this.#socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/socket?driver=${this.#name}`);
    this.#socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    this.#socket.onclose = () => this.#lose();
    this.#silence = setTimeout(() => this.#lose(), 3 * SILENCE_MS);
  }

  #receive(message) {
    clearTimeout(this.#silence);
    this.#silence = setTimeout(() => this.#lose(), SILENCE_MS);
    if (message.type === "status") {
      if (this.status && this.status.version !== message.version) location.reload();
      Object.assign(this, { status: message, live: true });
      clearTimeout(this.#staling);
      this.#staling = setTimeout(() => this.#goStale(), STALE_MS);
    }
    if (message.type === "reply") {
      this.#replies.get(message.id)?.(message);
      this.#replies.delete(message.id);
    }
    this.#tell(message.type, message);
  }

  #goStale() {
    this.live = false;
    this.#tell("stale");
  }

  #lose() {
    clearTimeout(this.#silence);
    Object.assign(this.#socket, { onmessage: null, onclose: null }).close(4000); // given up, not closed
    for (const resolve of this.#replies.values()) resolve(NOT_CONNECTED);
    this.#replies.clear();
    this.#goStale();
    this.#tell("lost");
    setTimeout(() => this.#reconnect(), 1000);
  }

  /** A socket does not say why it failed, so ask whether the token has changed. */
  async #reconnect() {
    const response = await fetch("/api/time", { signal: AbortSignal.timeout(SILENCE_MS) }).catch(() => null);
    if (response?.status === 401) location.reload();
    else this.#connect();
  }

  #tell(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }
}

/** It is stored only while the page is away, so that a reload keeps it and a copied tab does not. */
function ownName() {
  let name = crypto.getRandomValues(new Uint32Array(3)).join("-");
  try {
    name = sessionStorage.getItem("driver") ?? name;
    addEventListener("pagehide", () => sessionStorage.setItem("driver", name));
    addEventListener("pageshow", () => sessionStorage.removeItem("driver"));
  } catch {
    // With storage blocked, a page that is reloaded has to take over.
  }
  return name;
}

export const robot = new Robot();
